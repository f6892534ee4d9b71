# The Python package: its sources, the library with a little glue, and cffi's table of the public headers.
find_package(Python REQUIRED COMPONENTS Interpreter)
set(package ${CMAKE_CURRENT_BINARY_DIR}/clearway)

add_library(python_library MODULE process.c digest.c packages.c ${objects})
target_link_libraries(python_library PRIVATE internals)
set_target_properties(python_library PROPERTIES PREFIX "" OUTPUT_NAME _library LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB headers ${PROJECT_SOURCE_DIR}/include/clearway/*.h)
file(GLOB modules CONFIGURE_DEPENDS clearway/*.py* clearway/py.typed)
add_custom_command(
  OUTPUT ${package}/_ffi.py
  COMMAND ${CMAKE_COMMAND} -E copy ${modules} ${package}
  COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/declare.py ${package}/_ffi.py
  DEPENDS declare.py process.h digest.h packages.h ${headers} ${modules})
add_custom_target(python_package ALL DEPENDS ${package}/_ffi.py)

if(SKBUILD)
  install(TARGETS python_library LIBRARY DESTINATION clearway)
  install(FILES ${package}/_ffi.py DESTINATION clearway)
  install(TARGETS program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
  # A repaired wheel carries these libraries, so it carries their licences.
  install(FILES ${CLEARWAY_THREE_LICENCE} DESTINATION clearway/licences RENAME three.js)
  foreach(name libccd2 libexpat1 libgomp1 libjansson4 liblzf1 libpng16-16 libxxhash-dev libyaml-0-2 ocl-icd-libopencl1)
    install(FILES /usr/share/doc/${name}/copyright DESTINATION clearway/licences RENAME ${name} OPTIONAL)
  endforeach()
endif()
