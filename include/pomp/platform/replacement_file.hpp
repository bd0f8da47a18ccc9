// Replacing a file in one step, so that a crash leaves the old contents or the new, never a part.
#pragma once

#include <pomp/platform/file.hpp>
#include <pomp/platform/posix_replacement_file.hpp>
#include <pomp/platform/windows_replacement_file.hpp>
