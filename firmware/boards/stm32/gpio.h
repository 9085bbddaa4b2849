/* General-purpose pins. */
#ifndef SN_BOARDS_STM32_GPIO_H
#define SN_BOARDS_STM32_GPIO_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char port; /* 'A', 'B' and so on */
    uint8_t number;
} gpio_pin;

typedef enum { GPIO_PULL_UP = 1, GPIO_PULL_DOWN = 2 } gpio_pull;

void gpio_make_input(gpio_pin pin, gpio_pull pull);
void gpio_make_output(gpio_pin pin); /* and drives it low */
/* Hands the pin to a peripheral; `function` is its AF number in the data sheet. */
void gpio_make_alternate(gpio_pin pin, uint32_t function, gpio_pull pull);

bool gpio_read(gpio_pin pin);
void gpio_write(gpio_pin pin, bool high);

#endif
