#include "control/monitor.h"

#include <string.h>

#define TEST_INTERVAL SN_REAL(0.095) /* s: the test need not run at the estimator's rate */
#define FIT_MEMORY SN_REAL(1.2)      /* s */
#define CONFIRMATION SN_REAL(0.55)   /* s: a knock or an estimator reset is over sooner */
#define NAMING_MARGIN SN_REAL(3)     /* chi-square, over the next best thruster */
#define SLOW_LEARNING SN_REAL(0.1)   /* so that a fault is not learnt as a rough sea */

/* Shares of a thruster's thrust. */
#define LEAST_LOSS SN_REAL(0.25)
#define MOST_LOSS SN_REAL(1.2) /* above 1, since it may have been stronger than its file says */
#define DEAD_BELOW SN_REAL(0.25)

typedef struct {
    int thruster;
    sn_real loss;     /* share of its thrust */
    sn_real evidence; /* the chi-square that this loss explains */
} suspect;

const char *sn_monitor_init(sn_monitor *monitor, const sn_monitor_settings *settings,
                            const sn_hull *hull, const sn_allocator *allocator) {
    *monitor =
        (sn_monitor){.thruster = SN_MONITOR_UNNAMED, .settings = settings, .allocator = allocator};
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        monitor->efficiency[i] = monitor->delivered[i] = SN_ONE;
    }
    sn_allowance_init(&monitor->allowance, &settings->allow, hull, allocator->thrusters);
    return settings->enabled && !(settings->threshold > 0) ? "the monitor needs a threshold" : NULL;
}

/* The thrusts, their wrench, and the unknown input less its mean, in the allowance's units. */
static void balance(const sn_monitor *monitor, sn_real thrust[SN_MAX_THRUSTERS],
                    sn_real applied[SN_DOF], sn_real swing[SN_DOF]) {
    const sn_real unit = monitor->allowance.unit;
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        thrust[i] = sn_mul(sn_mul(monitor->momentum.thrust[i], monitor->delivered[i]), unit);
    }
    sn_thrusters_wrench(monitor->allocator->thrusters, thrust, applied);
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real unknown = sn_sub(sn_mul(monitor->momentum.needed[axis], unit), applied[axis]);
        swing[axis] = sn_sub(unknown, monitor->allowance.mean[axis]);
    }
}

static sn_monitor_fit fit_losses(const sn_monitor *monitor, const sn_real *thrust,
                                 const sn_real swing[SN_DOF]) {
    const sn_thrusters *thrusters = monitor->allocator->thrusters;
    sn_real excess[SN_DOF];
    memcpy(excess, swing, sizeof excess);
    sn_allowance_whiten(&monitor->allowance, excess);
    sn_monitor_fit fit = {.misfit = sn_dot(excess, excess, SN_DOF)};
    for (int i = 0; i < thrusters->count; i++) {
        sn_real lost[SN_DOF];
        for (int axis = 0; axis < SN_DOF; axis++) {
            lost[axis] = sn_mul(thrusters->geometry[axis][i], sn_neg(thrust[i]));
        }
        sn_allowance_whiten(&monitor->allowance, lost);
        fit.agreement[i] = sn_dot(lost, excess, SN_DOF);
        fit.visibility[i] = sn_dot(lost, lost, SN_DOF);
    }
    return fit;
}

/* An average, not a total: the errors last for seconds, so more steps are not more evidence. */
static void blend_fit(sn_monitor_fit *average, const sn_monitor_fit *fit, sn_real dt,
                      sn_real memory) {
    const sn_real gain = sn_div(dt, sn_add(memory, dt));
    sn_momentum_blend(average->agreement, fit->agreement, SN_MAX_THRUSTERS, gain);
    sn_momentum_blend(average->visibility, fit->visibility, SN_MAX_THRUSTERS, gain);
    sn_momentum_blend(&average->misfit, &fit->misfit, 1, gain);
}

static suspect suspect_of(const sn_monitor_fit *fit, int thruster) {
    const sn_real agreement = fit->agreement[thruster];
    const sn_real visibility = fit->visibility[thruster];
    if (!(agreement > 0 && visibility > SN_REAL(0.01))) {
        return (suspect){.thruster = thruster};
    }
    const sn_real loss = sn_min(sn_div(agreement, visibility), MOST_LOSS);
    const sn_real explained = sn_sub(sn_add(agreement, agreement), sn_mul(loss, visibility));
    return (suspect){thruster, loss, sn_mul(loss, explained)};
}

static void rank_suspects(const sn_monitor_fit *fit, suspect *first, suspect *second) {
    *first = *second = (suspect){0};
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        const suspect next = suspect_of(fit, i);
        if (next.evidence > first->evidence) {
            *second = *first;
            *first = next;
        } else if (next.evidence > second->evidence) {
            *second = next;
        }
    }
}

/* The evidence that some thruster has failed, as a chi-square. */
static sn_real evidence_of(const sn_monitor_fit *fit) {
    suspect first, second;
    rank_suspects(fit, &first, &second);
    /* A snagged tether or a collision fits no single thruster well. */
    const bool explains_most = first.evidence > sn_mul(fit->misfit, SN_REAL(0.5));
    return explains_most && first.loss > LEAST_LOSS ? first.evidence : 0;
}

static bool can_spare(const sn_allocator *allocator, int thruster) {
    const unsigned steering = 1U << SN_X | 1U << SN_Y | 1U << SN_Z | 1U << SN_YAW;
    sn_allocator without = *allocator;
    sn_allocator_set_efficiency(&without, thruster, 0);
    return !(allocator->controlled & ~without.controlled & steering);
}

static void convict(sn_monitor *monitor, const suspect *culprit) {
    const int thruster = culprit->thruster;
    const sn_real left = sn_mul(monitor->delivered[thruster], sn_sub(SN_ONE, culprit->loss));
    monitor->thruster = thruster;
    monitor->remaining = monitor->delivered[thruster] = left < DEAD_BELOW ? 0 : left;
    if (can_spare(monitor->allocator, thruster)) {
        monitor->efficiency[thruster] = monitor->remaining;
    }
    monitor->lately = (sn_monitor_fit){0};
    monitor->suspected_for = 0;
}

/* Names and sizes a confirmed fault from the fit since it was suspected, which holds nothing from
 * before it. Returns whether that is news. */
static bool report(sn_monitor *monitor) {
    suspect first, second;
    rank_suspects(&monitor->while_suspected, &first, &second);
    const bool was_unnamed = monitor->found && monitor->thruster == SN_MONITOR_UNNAMED;
    monitor->found = true;
    if (sn_sub(first.evidence, second.evidence) > NAMING_MARGIN) {
        convict(monitor, &first);
        return true;
    }
    monitor->thruster = SN_MONITOR_UNNAMED;
    monitor->remaining = sn_max(sn_sub(SN_ONE, first.loss), 0);
    return !was_unnamed;
}

static bool test(sn_monitor *monitor, sn_real dt) {
    sn_real thrust[SN_MAX_THRUSTERS], applied[SN_DOF], swing[SN_DOF];
    balance(monitor, thrust, applied, swing);
    sn_allowance_update(&monitor->allowance, &monitor->momentum, thrust, applied);
    const sn_monitor_fit fit = fit_losses(monitor, thrust, swing);
    blend_fit(&monitor->lately, &fit, dt, FIT_MEMORY);

    const sn_real evidence = evidence_of(&monitor->lately);
    const sn_real learning_time = evidence > SN_ONE ? sn_mul(dt, SLOW_LEARNING) : dt;
    sn_allowance_learn(&monitor->allowance, swing, fit.misfit, learning_time);
    if (!(sn_sqrt(evidence) > monitor->settings->threshold)) {
        monitor->suspected_for = 0;
        return false;
    }
    blend_fit(&monitor->while_suspected, &fit, dt, monitor->suspected_for);
    monitor->suspected_for = sn_min(sn_add(monitor->suspected_for, dt), FIT_MEMORY);
    const bool goes_on = evidence_of(&monitor->while_suspected) > SN_ONE;
    return monitor->suspected_for > CONFIRMATION && goes_on && report(monitor);
}

bool sn_monitor_step(sn_monitor *monitor, sn_real dt, const sn_estimate *estimate,
                     const sn_sample *imu, const sn_real thrust[SN_MAX_THRUSTERS]) {
    if (!monitor->settings->enabled ||
        !sn_momentum_step(&monitor->momentum, monitor->allowance.hull,
                          monitor->allocator->thrusters, dt, estimate, imu, thrust)) {
        return false;
    }
    const sn_real elapsed = sn_add(monitor->since_test, dt);
    monitor->since_test = elapsed < TEST_INTERVAL ? elapsed : 0;
    return elapsed >= TEST_INTERVAL && test(monitor, elapsed);
}
