#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

// The text of commands. No shell ever sees it. Faults are InputErrors that give the cause alone.
namespace stillmap::suite {

// Replaces each ${NAME} with that variable of the environment.
std::string WithVariables(std::string_view text);

// At blanks, with quotes and backslashes as in a shell.
std::vector<std::string> SplitWords(std::string_view text);

// Replaces each {name} that has a value. What is put in stays text, and other braces stay too.
std::string WithPlaceholders(std::string_view word,
                             const std::map<std::string, std::string>& values);

// A name of one folder that is unlike that of any other text.
std::string FolderNameOf(std::string_view text);

}  // namespace stillmap::suite
