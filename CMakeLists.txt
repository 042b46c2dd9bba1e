# For add_subdirectory and FetchContent. Cargo does the building, inside CMake's build folder.
cmake_minimum_required(VERSION 3.19)
project(oscivent LANGUAGES C)

find_program(CARGO cargo REQUIRED)
set(OSCIVENT_CARGO_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds oscivent")
set(built "${OSCIVENT_CARGO_DIR}/release")

function(oscivent_build package)
  list(TRANSFORM ARGN PREPEND "${built}/")
  add_custom_target(${package}-cargo
    COMMAND "${CARGO}" build --release --locked -p ${package} --target-dir "${OSCIVENT_CARGO_DIR}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" BYPRODUCTS ${ARGN} USES_TERMINAL VERBATIM)
endfunction()
oscivent_build(oscivent liboscivent.a liboscivent.so)
oscivent_build(oscivent-sim-c liboscivent_sim.so)

include(packaging/oscivent-targets.cmake)
oscivent_import_all("${built}" "${CMAKE_CURRENT_SOURCE_DIR}/include")
set_target_properties(oscivent::shared oscivent::sim PROPERTIES IMPORTED_NO_SONAME TRUE)
add_dependencies(oscivent::oscivent oscivent-cargo)
add_dependencies(oscivent::shared oscivent-cargo)
add_dependencies(oscivent::sim oscivent-sim-c-cargo)
