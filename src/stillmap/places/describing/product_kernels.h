#pragma once

namespace stillmap::places {

inline constexpr int kProductRows = 32;
inline constexpr int kProductColumns = 4;

// Multiplies matrices that are stored by columns: `rows` by `depth`, and `depth` by `columns`.
// Rows and columns are multiples of the above.
void MultiplyBlocks(const float* left, const float* right, int rows, int depth, int columns,
                    float* product);

}  // namespace stillmap::places
