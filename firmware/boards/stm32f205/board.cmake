# STM32F205RC and larger: a Cortex-M3, with no FPU.
# `subnav flash` reads these lines too, so keep each a plain set().
set(STM32_CPU "-mcpu=cortex-m3 -mfloat-abi=soft")
set(STM32_NUMBER fixed)
set(STM32_CORE_MHZ 120)
set(STM32_FLASH_WAIT_STATES 3) # at that speed, from 2.7 to 3.6 V
set(STM32_FLASH_SIZE 256K)
set(STM32_RAM_SIZE 96K)
set(STM32_OPENOCD_TARGET stm32f2x)
set(STM32_QEMU_MACHINE netduino2)

include(${CMAKE_CURRENT_LIST_DIR}/../stm32/stm32.cmake)
