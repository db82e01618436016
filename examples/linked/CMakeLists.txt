# cmake -S . -B build -Dpynagdfo_DIR="$(pynagdfo-config --cmakedir)" && cmake --build build
cmake_minimum_required(VERSION 3.15)
project(examples C Fortran)

find_package(pynagdfo REQUIRED)

add_executable(quartic quartic.c)
target_link_libraries(quartic PRIVATE pynagdfo::pynagdfo)

add_executable(restarts restarts.f90)
target_link_libraries(restarts PRIVATE pynagdfo::pynagdfo)

install(TARGETS quartic restarts)
