# The portable firmware as two static libraries: the algorithms, and the application on top.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(SUBNAV_FIRMWARE ${PROJECT_SOURCE_DIR}/firmware)

function(subnav_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wdouble-promotion -Wvla
    $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes>
    $<$<BOOL:${SUBNAV_WERROR}>:-Werror>)
endfunction()

# Maths, models, estimators, control and sensor parsers. Needs nothing but a C compiler.
function(subnav_add_library target number)
  if(NOT number MATCHES "^(float|double|fixed)$")
    message(FATAL_ERROR "SUBNAV_NUMBER is '${number}'; choose float, double or fixed")
  endif()
  set(folders math models estimators control sensors)
  list(TRANSFORM folders REPLACE "(.+)" "${SUBNAV_FIRMWARE}/\\1/*.c")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folders})
  string(TOUPPER ${number} NUMBER)
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${SUBNAV_FIRMWARE}>)
  target_compile_definitions(${target} PUBLIC SN_NUMBER_${NUMBER})
  # A compiler free to fuse a multiply with an add would round differently on each processor.
  target_compile_options(${target} PUBLIC -ffp-contract=off PRIVATE -fno-math-errno)
  if(NOT number STREQUAL "fixed")
    target_link_libraries(${target} PUBLIC m)
  endif()
  subnav_warnings(${target})
endfunction()

# Writes the MAVLink headers into the build folder, once.
function(subnav_generate_mavlink folder)
  if(EXISTS ${folder}/common/mavlink.h)
    return()
  endif()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
  execute_process(
    COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/mavlink_headers.py ${folder}
    OUTPUT_QUIET RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "The application needs pymavlink: ${Python_EXECUTABLE} -m pip install pymavlink==2.4.50")
  endif()
endfunction()

# The autopilot and its MAVLink link, without any board.
function(subnav_add_app target library)
  set(mavlink ${PROJECT_BINARY_DIR}/mavlink)
  subnav_generate_mavlink(${mavlink})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${SUBNAV_FIRMWARE}/app/*.c)
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} SYSTEM PUBLIC ${mavlink})
  target_compile_definitions(${target} PUBLIC
    SN_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
    SN_VERSION_MINOR=${PROJECT_VERSION_MINOR}
    SN_VERSION_PATCH=${PROJECT_VERSION_PATCH})
  target_link_libraries(${target} PUBLIC ${library})
  subnav_warnings(${target})
endfunction()
