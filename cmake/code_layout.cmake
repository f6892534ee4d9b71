# Linux maps a program's code 64 kB at a time, so for a small robot the code is most of a process's memory. This keeps
# the code of an ordinary plan small and together. A file that is missing from these lists only costs some memory.

# These read and write text, and gain nothing from unrolling and inlining.
set(small_code "/host/(cli/|io/moveit/|io/output/|io/robot/|io/mesh/packages|io/mesh/resource)")

# An ordinary plan with a warm cache runs none of these, so they are linked beside the slower kernel variants.
string(JOIN "|" occasional_code
  learn/ sensing/ study/ trajectory/ view/ plan/deformation/ plan/roadmap/ io/output/ io/sensor/
  "backend/(device_|hull_rows|predictions|table_pool)"
  "collide/(clearance|fingerprint|link_pairs|self_filter|sliding_base)"
  "io/([a-z]+_file|mesh/collada|mesh/gltf)"
  "kinematics/(ik|jacobian|pose_bound)"
  "plan/(fingerprint|tree/(control_points|device|est|potential|sliding|wavefront))"
  "query/(benchmark|.*roadmap|.*route|gr|plan_trajectory|replan|sequence|uncertain)"
  validity/facet_)

# Every process runs a little of these: their defaults, their clean-up, or the resolver of a CW_CLONED function.
string(JOIN "|" occasional_exceptions
  learn/features plan/roadmap/roadmap sensing/displaced_obstacle sensing/risk_model study/metrics
  trajectory/cartesian trajectory/timing)

function(shrink_text_code)
  set(files ${ARGN})
  list(FILTER files INCLUDE REGEX "${small_code}")
  list(FILTER files EXCLUDE REGEX "/json_writer[.]c$") # A batch of fast plans spends much of its time here.
  set_property(SOURCE ${files} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>)
endfunction()

function(split_off_occasional_code list_name occasional_name)
  set(occasional ${${list_name}})
  list(FILTER occasional INCLUDE REGEX "/host/(${occasional_code})")
  list(FILTER occasional EXCLUDE REGEX "/host/(${occasional_exceptions})[.]c$")
  list(REMOVE_ITEM ${list_name} ${occasional})
  set(${list_name} ${${list_name}} PARENT_SCOPE)
  set(${occasional_name} ${occasional} PARENT_SCOPE)
endfunction()
