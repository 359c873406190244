#pragma once

#include "stillmap/sim/assets/builder.h"

// Each call makes a new variant.
namespace stillmap::sim {

Prop Tree(Random& random);
Prop Acacia(Random& random);
Prop Bush(Random& random);
Prop Rock(Random& random);
Prop GrassTuft(Random& random);
Prop Car(Random& random);
Prop StreetLamp(Random& random);
// With its front on x = 0.
Prop House(float depth, float width, Random& random);

}  // namespace stillmap::sim
