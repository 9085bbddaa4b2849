/* Flash starts with four sectors of 16 kB on both families. The configuration takes the second,
 * and the program flows around it. */
MEMORY {
    FIRST_SECTOR (rx) : ORIGIN = 0x08000000, LENGTH = 16K
    CONFIG (r)        : ORIGIN = 0x08004000, LENGTH = 16K
    FLASH (rx)        : ORIGIN = 0x08008000, LENGTH = flash_size - 32K
    RAM (rw)          : ORIGIN = 0x20000000, LENGTH = ram_size
}

ENTRY(reset_handler)

config_start = ORIGIN(CONFIG);
config_end = ORIGIN(CONFIG) + LENGTH(CONFIG);

SECTIONS {
    /* What stops the thrusters comes first, so that even half an image has it. */
    .first_sector : {
        KEEP(*(.vectors))
        *boards/*(.text .text.* .rodata .rodata.*)
        *(.text .text.*) /* as much as fits: the linker lets the rest spill over */
    } > FIRST_SECTOR

    .text : {
        *(.text .text.* .rodata .rodata.*)
        . = ALIGN(4);
    } > FLASH

    /* The stack is at the bottom of RAM, where overflowing faults instead of overwriting data. */
    .stack (NOLOAD) : {
        stack_bottom = .;
        . += stack_size;
        stack_top = .;
    } > RAM

    .data : {
        data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .seal : {
        image_seal = .;
        LONG(0x4c414553)
    } > FLASH

    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM

    .noinit (NOLOAD) : { *(.noinit) } > RAM

    /DISCARD/ : { *(.ARM.exidx*) }
}
