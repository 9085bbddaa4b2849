#include "boards/stm32/gpio.h"

#include "boards/stm32/registers.h"

enum { MODE_INPUT, MODE_OUTPUT, MODE_ALTERNATE };

static gpio_registers *port_of(gpio_pin pin) {
    return &GPIO[pin.port - 'A'];
}

static void set_field(reg *where, uint32_t width, uint32_t index, uint32_t value) {
    const uint32_t mask = (1U << width) - 1;
    *where = (*where & ~(mask << width * index)) | value << width * index;
}

static void enable_port(gpio_pin pin) {
    RCC->AHB1ENR |= 1U << (pin.port - 'A');
    (void)RCC->AHB1ENR; /* the clock takes two bus cycles to arrive */
}

static void set_mode(gpio_pin pin, uint32_t mode, gpio_pull pull) {
    set_field(&port_of(pin)->PUPDR, 2, pin.number, pull);
    set_field(&port_of(pin)->MODER, 2, pin.number, mode);
}

void gpio_make_input(gpio_pin pin, gpio_pull pull) {
    enable_port(pin);
    set_mode(pin, MODE_INPUT, pull);
}

void gpio_make_output(gpio_pin pin) {
    enable_port(pin);
    gpio_write(pin, false);
    set_mode(pin, MODE_OUTPUT, GPIO_PULL_DOWN);
}

void gpio_make_alternate(gpio_pin pin, uint32_t function, gpio_pull pull) {
    enable_port(pin);
    set_field(&port_of(pin)->AFR[pin.number / 8], 4, pin.number % 8U, function);
    set_mode(pin, MODE_ALTERNATE, pull);
}

bool gpio_read(gpio_pin pin) {
    return port_of(pin)->IDR >> pin.number & 1;
}

void gpio_write(gpio_pin pin, bool high) {
    port_of(pin)->BSRR = 1U << (high ? pin.number : pin.number + 16);
}
