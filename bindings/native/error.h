/* Why the last shim call on this thread returned false. */
const char *shim_last_error(void);
