# Joins the kernels' sources, in the order given, into one C array. An OpenCL compiler gets no include path.
set(text "")
foreach(file IN LISTS FILES)
  file(READ "${file}" part)
  string(REGEX REPLACE "#include \"[a-z_]+\\.h\"" "" part "${part}")
  string(APPEND text "${part}")
endforeach()
string(HEX "${text}" hex)
string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
# The section is that of host/base/embed.h.
file(WRITE "${OUTPUT}" "extern const unsigned char cw_kernel_source[] __attribute__((section(\".embedded\")));\n"
                       "const unsigned char cw_kernel_source[] = {${bytes}0};\n")
