/* Getting out of trouble: the independent watchdog, and the handler of every fault. */
#ifndef SN_BOARDS_STM32_WATCHDOG_H
#define SN_BOARDS_STM32_WATCHDOG_H

/* From now on the chip resets unless fed every 0.1 s. Nothing can switch this off again. */
void watchdog_start(void);
void watchdog_feed(void);

/* What to tell the operator if trouble caused the last reset, else NULL. Answers once. */
const char *watchdog_reset_cause(void);

/* Stops the thrusters, then resets the chip, which comes back disarmed. */
void fault_handler(void);

#endif
