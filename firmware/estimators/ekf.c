/* The extended Kalman filter takes the model and its Jacobian at the estimate. */
#include "estimators/filter_parts.h"

static sn_jacobian destination(sn_filter *filter) {
    filter->linear.curvature_count = 0;
    return (sn_jacobian){filter->linear.rows, filter->linear.terms, filter->column};
}

void sn_ekf_transition(sn_filter *filter, const sn_centre *centre, sn_real dt) {
    filter->model->rates(&filter->hull, &centre->motion, filter->linear.mean);
    filter->model->transition(&filter->hull, &centre->motion, dt, destination(filter));
}

void sn_ekf_imu(sn_filter *filter, const sn_centre *centre) {
    filter->model->imu(&filter->hull, &centre->motion, filter->linear.mean);
    filter->model->imu_jacobian(&filter->hull, &centre->motion, destination(filter));
}
