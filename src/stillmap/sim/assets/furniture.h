#pragma once

#include "stillmap/sim/assets/builder.h"

// Each call makes a new variant. Class names follow COCO where it has one.
namespace stillmap::sim {

Prop Table(Random& random);
Prop CoffeeTable(Random& random);
Prop Desk(Random& random);
Prop Chair(Random& random);
Prop Couch(Random& random);
Prop Armchair(Random& random);
Prop Bench(Random& random);
Prop Bed(Random& random);
Prop Bookcase(Random& random);
Prop Sideboard(Random& random);
Prop Wardrobe(Random& random);
Prop Counter(Random& random);
Prop Refrigerator(Random& random);
Prop Plinth(Random& random);

}  // namespace stillmap::sim
