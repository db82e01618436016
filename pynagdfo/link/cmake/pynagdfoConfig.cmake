# find_package(pynagdfo) defines these targets:
#
#   pynagdfo::pynagdfo  the whole library, with the headers and, for Fortran, the module nag_library
#   pynagdfo::beside    only the solvers without a handle, for use beside another NAG library
#
# The options depend on the Python environment, so they are asked of its pynagdfo-config.

if(CMAKE_VERSION VERSION_LESS 3.15)
  set(pynagdfo_FOUND FALSE)
  set(pynagdfo_NOT_FOUND_MESSAGE "pynagdfo needs CMake 3.15 or later.")
  return()
endif()

# Sets `words` to the answer, or else pynagdfo_NOT_FOUND_MESSAGE.
macro(_pynagdfo_ask words)
  execute_process(
    COMMAND "${pynagdfo_CONFIG_PROGRAM}" ${ARGN}
    RESULT_VARIABLE status OUTPUT_VARIABLE ${words} ERROR_VARIABLE complaint)
  if(NOT status EQUAL 0)
    set(pynagdfo_NOT_FOUND_MESSAGE
      "${pynagdfo_CONFIG_PROGRAM} failed (${status}). ${complaint}" PARENT_SCOPE)
    return()
  endif()
  separate_arguments(${words} UNIX_COMMAND "${${words}}")
endmacro()

function(_pynagdfo_add_target name)
  _pynagdfo_ask(words --cmakedir --cflags --fortran --libs ${ARGN})
  list(POP_FRONT words folder include)
  get_filename_component(folder "${folder}" REALPATH)
  get_filename_component(here "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
  if(NOT folder STREQUAL here)
    set(pynagdfo_NOT_FOUND_MESSAGE "${pynagdfo_CONFIG_PROGRAM} belongs to another installation. \
Set pynagdfo_CONFIG_PROGRAM to the pynagdfo-config of ${here}." PARENT_SCOPE)
    return()
  endif()
  string(SUBSTRING "${include}" 2 -1 include)
  set(sources ${words})
  list(FILTER sources INCLUDE REGEX "\\.f90$")
  list(REMOVE_ITEM words ${sources})
  # As plain words among the libraries, the options also pass through a static library, and
  # `cmake --install` leaves their run paths in the executable. CMake does not quote such words.
  list(TRANSFORM words REPLACE "^(-.)(.*[ '()&].*)$" "\\1\"\\2\"" OUTPUT_VARIABLE libraries)

  if(CMAKE_Fortran_COMPILER_LOADED)
    set(fortran pynagdfo_${name}_fortran)
    if(NOT TARGET ${fortran})
      set(modules "${CMAKE_CURRENT_BINARY_DIR}/${fortran}_modules")
      file(MAKE_DIRECTORY "${modules}")
      add_library(${fortran} STATIC EXCLUDE_FROM_ALL ${sources})
      set_target_properties(${fortran} PROPERTIES
        Fortran_FORMAT FREE
        Fortran_MODULE_DIRECTORY "${modules}"
        INTERFACE_INCLUDE_DIRECTORIES "${modules}"
        POSITION_INDEPENDENT_CODE ON)
    endif()
    list(PREPEND libraries ${fortran})
  endif()
  add_library(pynagdfo::${name} INTERFACE IMPORTED)
  set_target_properties(pynagdfo::${name} PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${include}"
    INTERFACE_LINK_LIBRARIES "${libraries}")
endfunction()

if(NOT TARGET pynagdfo::beside)
  # This file is in PREFIX/lib/pythonX.Y/site-packages/pynagdfo/cmake.
  find_program(pynagdfo_CONFIG_PROGRAM pynagdfo-config
    HINTS "${CMAKE_CURRENT_LIST_DIR}/../../../../../bin" "${CMAKE_CURRENT_LIST_DIR}/../../bin")
  _pynagdfo_add_target(pynagdfo)
  _pynagdfo_add_target(beside --beside)
  if(NOT TARGET pynagdfo::beside)
    set(pynagdfo_FOUND FALSE)
  endif()
endif()
