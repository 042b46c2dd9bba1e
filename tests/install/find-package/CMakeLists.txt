cmake_minimum_required(VERSION 3.19)
project(finds_oscivent LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

find_package(oscivent 1.0 REQUIRED)

add_executable(static main.cpp)
target_link_libraries(static PRIVATE oscivent::oscivent oscivent::sim)
add_executable(shared main.cpp)
target_link_libraries(shared PRIVATE oscivent::shared oscivent::sim)
