cmake_minimum_required(VERSION 3.19)
project(fetches_oscivent LANGUAGES C)

include(FetchContent)
FetchContent_Declare(oscivent GIT_REPOSITORY "${OSCIVENT_URL}" GIT_TAG under-test)
FetchContent_MakeAvailable(oscivent)

add_executable(demo ../demo.c)
target_compile_options(demo PRIVATE -Wall -Wextra -Wpedantic -Werror)
target_link_libraries(demo PRIVATE oscivent::oscivent oscivent::sim)
