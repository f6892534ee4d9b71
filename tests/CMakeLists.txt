pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
find_package(Python REQUIRED)

add_library(test_support STATIC support.c reference.c random_robot.c plain_variance.c)
target_link_libraries(test_support PUBLIC clearway_static internals PkgConfig::cmocka)
target_compile_definitions(test_support PUBLIC SCENES="${PROJECT_SOURCE_DIR}/scenes")

set(environment "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.txt:print_suppressions=0"
                "CLEARWAY=$<TARGET_FILE:program>" "OMP_WAIT_POLICY=passive" "PYTHONDONTWRITEBYTECODE=1"
                "PYTHONPATH=${PROJECT_BINARY_DIR}/python" "CLEARWAY_CACHE=${PROJECT_BINARY_DIR}/cache")
if(CLEARWAY_SANITIZE)
  # LeakSanitizer can crash on the thread-local storage of an OpenCL driver, which is loaded late.
  list(APPEND environment CLEARWAY_SANITIZED=1 ASAN_OPTIONS=intercept_tls_get_addr=0)
endif()

file(GLOB c_tests CONFIGURE_DEPENDS test_*.c)
foreach(source IN LISTS c_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
endforeach()
target_link_libraries(test_json_writer PRIVATE commands)
target_link_options(test_backends PRIVATE -Wl,--wrap=clEnqueueNDRangeKernel)

add_library(readers OBJECT readers.c)
target_link_libraries(readers PUBLIC commands internals)
target_link_libraries(test_faults PRIVATE readers commands)
file(STRINGS test_faults.c wrapped REGEX "^WRAP")
list(TRANSFORM wrapped REPLACE "WRAP.([A-Za-z_]+),.*" "-Wl,--wrap=\\1")
target_link_options(test_faults PRIVATE ${wrapped})

add_library(fuzz OBJECT fuzz.c)
target_link_libraries(fuzz PRIVATE internals)
if(CLEARWAY_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz readers commands internals)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()

add_executable(released_program released/program.c)
target_link_libraries(released_program PRIVATE clearway m)
add_test(NAME released_program COMMAND released_program ${PROJECT_BINARY_DIR}/released.roadmap WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

add_library(failing_device MODULE failing_device.c)

# Outside tools cannot load a sanitized program or library, and would learn nothing new from it.
file(GLOB python_tests CONFIGURE_DEPENDS test_*.py)
if(CLEARWAY_SANITIZE)
  list(FILTER python_tests EXCLUDE REGEX "test_(gpu|install|shared|python.*|kept_between_calls|same_world|viewer|manual|released|limits|formats|moveit|robot_files).py$")
endif()
foreach(source IN LISTS python_tests)
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME ${name} COMMAND Python::Interpreter -m unittest -v ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900 SKIP_REGULAR_EXPRESSION "OK \\(skipped")
endforeach()

add_executable(pick_and_place ../examples/pick_and_place.c)
target_link_libraries(pick_and_place PRIVATE clearway_static)
add_test(NAME pick_and_place COMMAND pick_and_place WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
