# Declares libexpr::expr, the shared library, and libexpr::expr_static. Further arguments go to add_library.
function(_libexpr_add_targets library_dir include_dirs)
  add_library(libexpr::expr SHARED IMPORTED ${ARGN})
  set_target_properties(libexpr::expr PROPERTIES
    IMPORTED_LOCATION "${library_dir}/libexpr.so.0"
    IMPORTED_SONAME libexpr.so.0
    INTERFACE_INCLUDE_DIRECTORIES "${include_dirs}")

  add_library(libexpr::expr_static STATIC IMPORTED ${ARGN})
  set_target_properties(libexpr::expr_static PROPERTIES
    IMPORTED_LOCATION "${library_dir}/libexpr.a"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dirs}"
    INTERFACE_LINK_LIBRARIES "-pthread;${CMAKE_DL_LIBS};m")
endfunction()
