#pragma once

#include "stillmap/sim/assets/builder.h"

// The smaller things that fill a room. Each call makes a new variant.
namespace stillmap::sim {

Prop PottedPlant(Random& random);
Prop FloorLamp(Random& random);
Prop Bin(Random& random);
Prop Carton(Random& random);
Prop Suitcase(Random& random);
Prop Rug(Random& random);
Prop Television(Random& random);
Prop Laptop(Random& random);
Prop Vase(Random& random);
Prop Sculpture(Random& random);
Prop Bottle(Random& random);
Prop Cup(Random& random);
// A book, bottle, cup, vase or ball.
Prop Trinket(Random& random);
// A picture, notice or clock, with its back on x = 0.
Prop WallHanging(Random& random);

}  // namespace stillmap::sim
