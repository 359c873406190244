#pragma once

#include <string>

#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

// A world under construction.
struct Site {
  Scene& scene;
  const WorldSpec& spec;
  int seed;

  void Add(Prop prop, const Transform& world_from_object = Transform::Identity()) const {
    for (Mesh& mesh : prop.meshes) Move(mesh, world_from_object);
    scene.world.objects.push_back({{scene.NewId(), std::move(prop.class_name), {}},
                                   world_from_object,
                                   std::move(prop.meshes)});
  }

  void AddBox(std::string class_name, const Vector3f& low, const Vector3f& high,
              const Material& material) const {
    Prop prop(std::move(class_name));
    prop.Box(low, high, material);
    Add(std::move(prop));
  }
};

// Each builds its world about the origin, and sets its limits and its free point.
void BuildHome(const Site& site);
void BuildOffice(const Site& site);
void BuildHouse(const Site& site);
void BuildCafe(const Site& site);
void BuildHall(const Site& site);
void BuildStreet(const Site& site);
void BuildSavanna(const Site& site);

}  // namespace stillmap::sim
