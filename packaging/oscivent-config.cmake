include("${CMAKE_CURRENT_LIST_DIR}/oscivent-targets.cmake")
get_filename_component(oscivent_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
oscivent_import_all("${oscivent_PREFIX}/lib" "${oscivent_PREFIX}/include")
