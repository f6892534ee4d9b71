cmake_minimum_required(VERSION 3.20)
file(STRINGS include/clearway/status.h version REGEX "define CW_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(clearway VERSION ${version} DESCRIPTION "Motion planning with paths proved free of collision" LANGUAGES C)

option(CLEARWAY_DEVELOP "Build the tests and benchmarks, with warnings as errors" OFF)
option(CLEARWAY_MPI "Build clearway-mpi, if MPI is found" ON)
set(CLEARWAY_THREE /usr/share/javascript/three CACHE PATH "three.js r111, with three.min.js and examples/js")
set(CLEARWAY_THREE_LICENCE /usr/share/doc/libjs-three/copyright CACHE FILEPATH "Its licence")
option(CLEARWAY_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(CLEARWAY_FUZZ "With clang and both of those, build the fuzzers" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
find_package(OpenMP REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET OpenCL ccd expat jansson liblzf libpng yaml-0.1 zlib)
pkg_check_modules(xxhash REQUIRED libxxhash>=0.8) # Only its header is used.
pkg_check_modules(jansson REQUIRED IMPORTED_TARGET jansson)

# No fast-math: the proof counts on IEEE rounding. No fused multiply-add outside the kernels, so that a seed gives
# the same path on every CPU.
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wmissing-prototypes -Wfloat-conversion -Wvla -Wno-psabi
                    -Wno-missing-field-initializers -fno-math-errno -fno-trapping-math -ffp-contract=off)
if(CLEARWAY_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(CLEARWAY_FUZZ)
  # clang 14 counts NULL + 0, the end of an empty list, as an overflow. GCC's sanitized tests keep the check.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow)
elseif(CLEARWAY_DEVELOP)
  add_compile_options(-Werror)
endif()

add_library(internals INTERFACE)
target_include_directories(internals INTERFACE include host kernels)
target_link_libraries(internals INTERFACE PkgConfig::libraries OpenMP::OpenMP_C m)

function(add_variant name lanes)
  add_library(${name} OBJECT host/backend/cpu.c host/backend/cpu_proof.c)
  target_compile_definitions(${name} PRIVATE LANES=${lanes} KERNELS=cw_${name}_kernels PROVE=cw_${name}_prove)
  target_compile_options(${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_link_libraries(${name} PRIVATE internals)
  set(objects ${objects} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()
add_variant(baseline 4)
add_variant(portable16 16 -O1) # It is only for tests, and takes a minute to optimise fully.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_variant(avx2 8 -mavx2 -mfma)
  add_variant(avx512 16 -mavx512f -mfma)
endif()

set(kernel_files lanes.h group.h tables.h pool.h kinematics.h scalar.h distance.h poses.h sweeps.h spans.h findings.h bvh.h
                 broad_phase.h pass.h gjk.h hull_test.h proof.h index.h neighbours.h random.h queries.h search.h extension.h
                 retraction.h rrt_connect.h simplifier.h jobs.h planner.h variance.h regression_tables.h regression.h entries.cl)
list(TRANSFORM kernel_files PREPEND ${PROJECT_SOURCE_DIR}/kernels/)
add_custom_command(
  OUTPUT kernel_source.c
  COMMAND ${CMAKE_COMMAND} "-DFILES=${kernel_files}" -DOUTPUT=kernel_source.c -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
  DEPENDS ${kernel_files} cmake/embed.cmake
  VERBATIM)

if(NOT EXISTS ${CLEARWAY_THREE}/three.min.js OR NOT EXISTS ${CLEARWAY_THREE_LICENCE})
  message(FATAL_ERROR "The viewer needs three.js: install libjs-three, or set CLEARWAY_THREE and CLEARWAY_THREE_LICENCE")
endif()
file(GLOB embedded viewer/* scenes/shelf/*)
set_source_files_properties(host/view/view.c host/cli/demo_files.c PROPERTIES
  OBJECT_DEPENDS "${embedded};${CLEARWAY_THREE}/three.min.js"
  COMPILE_DEFINITIONS "VIEWER=\"${PROJECT_SOURCE_DIR}/viewer\";DEMO=\"${PROJECT_SOURCE_DIR}/scenes/shelf\";THREE=\"${CLEARWAY_THREE}\";THREE_LICENCE=\"${CLEARWAY_THREE_LICENCE}\"")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS host/*.c)
list(FILTER sources EXCLUDE REGEX "/host/(cli/.*|backend/cpu.*)$")
include(cmake/code_layout.cmake)
shrink_text_code(${sources})
split_off_occasional_code(sources occasional_sources)
add_library(occasional OBJECT kernel_source.c ${occasional_sources})
target_link_libraries(occasional PRIVATE internals)
add_library(host OBJECT ${sources})
target_include_directories(host SYSTEM PRIVATE ${xxhash_INCLUDE_DIRS})
target_link_libraries(host PRIVATE internals)
set(objects $<TARGET_OBJECTS:occasional> ${objects} $<TARGET_OBJECTS:host>)

add_library(clearway SHARED ${objects})
set_target_properties(clearway PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_include_directories(clearway INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(clearway PRIVATE internals)

# The program sees only the public headers, and stands alone when copied.
add_library(clearway_static STATIC ${objects})
set_target_properties(clearway_static PROPERTIES OUTPUT_NAME clearway EXPORT_NAME static)
target_include_directories(clearway_static INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(clearway_static PRIVATE $<BUILD_INTERFACE:internals> "$<INSTALL_INTERFACE:${libraries_LDFLAGS};${OpenMP_C_LIB_NAMES};m>")

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS host/cli/*.c)
list(FILTER command_sources EXCLUDE REGEX "/main.c$")
shrink_text_code(${command_sources})
add_library(commands OBJECT ${command_sources})
target_link_libraries(commands PUBLIC clearway_static PkgConfig::jansson OpenMP::OpenMP_C)
# The objects are named, because from the archive they would not keep their order.
add_executable(program host/cli/main.c $<TARGET_OBJECTS:commands> ${objects})
set_target_properties(program PROPERTIES OUTPUT_NAME clearway)
target_link_libraries(program PRIVATE commands)

if(CLEARWAY_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(MPI_FOUND)
  add_executable(clearway-mpi host/cli/mpi/main.c)
  target_link_libraries(clearway-mpi PRIVATE commands MPI::MPI_C)
  install(TARGETS clearway-mpi)
endif()

if(SKBUILD OR (CLEARWAY_DEVELOP AND NOT CLEARWAY_SANITIZE AND NOT CMAKE_CROSSCOMPILING))
  add_subdirectory(python)
endif()
if(NOT SKBUILD)
  include(cmake/install.cmake)
endif()

if(CLEARWAY_DEVELOP)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
