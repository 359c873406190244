#include "stillmap/sim/world/furnishing.h"

#include "stillmap/sim/assets/belongings.h"
#include "stillmap/sim/assets/furniture.h"

namespace stillmap::sim {
namespace {

// Leaves a person room to pass.
constexpr float kGangway = 0.85F;

using Maker = Prop (*)(Random&);

class Furnisher {
 public:
  Furnisher(Random& random, Room& room) : random_(random), room_(room) {}

  void AgainstWall(std::initializer_list<Maker> makers) {
    for (const Maker make : makers) room_.AgainstWall(make(random_), random_);
  }

  // `centrepiece` may be null.
  void SurfacePoint(Maker make, Maker centrepiece) {
    Note(room_.AgainstWall(make(random_), random_), centrepiece);
  }

  void Lounge() {
    if (const auto couch = room_.AgainstWall(Couch(random_), random_)) {
      Note(room_.Beside(*couch, CoffeeTable(random_), {1.05F, 0}, 0), nullptr);
    }
  }

  void Workplace() {
    const auto desk = room_.AgainstWall(Desk(random_), random_);
    if (!desk) return;
    Note(desk, random_.Chance(0.6F) ? Television : Laptop);
    const float yaw = kPiF + random_.Signed(0.3F);
    room_.Beside(*desk, Chair(random_), {0.66F, -0.2F}, yaw);
  }

  void TableWithChairs(float margin = kGangway + 0.3F, float chairs_at = 0.7F) {
    const auto table = room_.InTheOpen(Table(random_), margin, random_);
    if (!table) return;
    Note(table, Vase);
    const Prop chair = Chair(random_);
    for (const float x : {-chairs_at, chairs_at}) {
      for (const float y : {-0.32F, 0.32F}) {
        room_.Beside(*table, chair, {x, y}, (x > 0 ? kPiF : 0) + random_.Signed(0.15F));
      }
    }
  }

  void AddClutter(bool is_home) {
    for (const auto& [spot, centrepiece] : surfaces_) {
      room_.OnTop(spot, (centrepiece != nullptr ? centrepiece : Trinket)(random_), 0, random_);
      for (const float across : {-0.78F, 0.78F}) {
        const bool is_wide = spot.bounds.sizes().y() > 1.15F;
        if (is_wide && random_.Chance(0.8F)) room_.OnTop(spot, Trinket(random_), across, random_);
      }
    }
    AgainstWall(
        {PottedPlant, is_home ? FloorLamp : Bin, random_.Chance(0.5F) ? Carton : PottedPlant});
    if (is_home && random_.Chance(0.7F)) room_.Underfoot(Rug(random_), random_);
    for (int i = 0; i < 3 + static_cast<int>(room_.Area() / 5); ++i) {
      room_.OnWall(WallHanging(random_), 1.05F, random_);
    }
  }

 private:
  void Note(const std::optional<Room::Spot>& spot, Maker centrepiece) {
    if (spot) surfaces_.emplace_back(*spot, centrepiece);
  }

  Random& random_;
  Room& room_;
  std::vector<std::pair<Room::Spot, Maker>> surfaces_;
};

}  // namespace

void Furnish(RoomUse use, bool clutter, Random& random, Room& room) {
  Furnisher furnisher(random, room);
  switch (use) {
    case RoomUse::kLiving:
      furnisher.Lounge();
      furnisher.SurfacePoint(Sideboard, Television);
      furnisher.AgainstWall({Bookcase, Armchair, Bookcase});
      break;
    case RoomUse::kKitchen:
      furnisher.TableWithChairs();
      furnisher.SurfacePoint(Counter, nullptr);
      furnisher.SurfacePoint(Counter, nullptr);
      furnisher.AgainstWall({Refrigerator, Bin});
      break;
    case RoomUse::kBedroom:
      furnisher.AgainstWall({Bed, Wardrobe, Chair});
      furnisher.SurfacePoint(Sideboard, Vase);
      break;
    case RoomUse::kStudy:
      furnisher.Workplace();
      furnisher.AgainstWall({Bookcase, Bookcase, Armchair});
      furnisher.SurfacePoint(Sideboard, nullptr);
      break;
    case RoomUse::kWorkroom:
      for (int i = 0; i < 4; ++i) furnisher.Workplace();
      furnisher.AgainstWall({Bookcase, Wardrobe, Bookcase});
      break;
    case RoomUse::kMeeting:
      furnisher.TableWithChairs();
      furnisher.Lounge();
      furnisher.SurfacePoint(Sideboard, Television);
      furnisher.AgainstWall({Bookcase});
      break;
    case RoomUse::kDining:
      for (int i = 0; i < 4; ++i) furnisher.SurfacePoint(Counter, nullptr);
      for (int i = 0; i < 3; ++i) furnisher.Lounge();
      for (int i = 0; i < 16; ++i) furnisher.TableWithChairs(kGangway + 0.4F, 0.78F);
      furnisher.AgainstWall({Refrigerator, Bookcase, PottedPlant, PottedPlant});
      break;
  }
  if (clutter) furnisher.AddClutter(use <= RoomUse::kStudy);
}

}  // namespace stillmap::sim
