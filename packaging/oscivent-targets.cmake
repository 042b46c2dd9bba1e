# oscivent::oscivent  the static library
# oscivent::shared    the shared library
# oscivent::sim       the virtual patient, for tests
function(oscivent_import name kind file include_dir)
  if(NOT TARGET oscivent::${name})
    add_library(oscivent::${name} ${kind} IMPORTED GLOBAL)
    set_target_properties(oscivent::${name} PROPERTIES
      IMPORTED_LOCATION "${file}" INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")
  endif()
endfunction()

function(oscivent_import_all library_dir include_dir)
  oscivent_import(oscivent STATIC "${library_dir}/liboscivent.a" "${include_dir}")
  oscivent_import(shared SHARED "${library_dir}/liboscivent.so" "${include_dir}")
  oscivent_import(sim SHARED "${library_dir}/liboscivent_sim.so" "${include_dir}")
  set_property(TARGET oscivent::oscivent PROPERTY INTERFACE_LINK_LIBRARIES m pthread ${CMAKE_DL_LIBS})
endfunction()
