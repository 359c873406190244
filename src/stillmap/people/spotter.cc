#include "stillmap/people/spotter.h"

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/people/body_place.h"
#include "stillmap/people/colour_look.h"

namespace stillmap::people {
namespace {

constexpr float kMinSidePixels = 4;
// Of a look's squared length, beside an embedding.
constexpr float kColourShare = 0.2F;

// A detector may give someone two boxes, such as with and without a raised arm. Only depth tells
// that from two who walk together.
bool AreOnePerson(const PersonSighting& a, const PersonSighting& b) {
  constexpr float kLeastShare = 0.85F;
  constexpr double kSameBodyMetres = 0.25;
  return a.place && b.place && (*a.place - *b.place).norm() < kSameBodyMetres &&
         AreaOf(a.box.intersection(b.box)) >= kLeastShare * std::min(AreaOf(a.box), AreaOf(b.box));
}

// The depth in the box of someone far may be that of an arm in front, which would make them tiny.
bool IsOfSomethingNearer(const PersonSighting& one, const Camera& camera) {
  constexpr double kLeastHeightMetres = 0.6;
  return one.place && one.box.sizes().y() < camera.height() / 2.F &&
         one.box.sizes().y() * one.place->z() < kLeastHeightMetres * camera.intrinsics().fy;
}

}  // namespace

Spotter::Spotter(std::shared_ptr<Segmenter> segmenter, const std::string& source,
                 std::shared_ptr<PersonEmbedder> embedder)
    : segmenter_(std::move(segmenter)), embedder_(std::move(embedder)) {
  const std::vector<std::string>& names = segmenter_->class_names();
  const auto person = std::ranges::find(names, "person", Lowered);
  if (person == names.end()) throw InputError(source + " has no class \"person\".");
  person_class_ = static_cast<int>(person - names.begin());
}

Detections Spotter::Detect(const ColourImage& image) {
  Detections people = segmenter_->Segment(image);
  std::erase_if(people, [&](const Detection& one) {
    return one.class_id != person_class_ || one.box.sizes().minCoeff() < kMinSidePixels;
  });
  people.resize(std::min(people.size(), kMaxPeople));
  for (Detection& person : people) person.class_id = 0;
  return people;
}

Sightings Spotter::Describe(const Frame& frame, const Detections& people,
                            const CameraUnit* camera_unit) {
  const float rim = 0.005F * frame.colour.width();
  Sightings sightings;
  for (const Detection& person : people) {
    PersonSighting sighting{person.box, person.score, ColourLookOf(frame.colour, person)};
    if (embedder_) {
      const Look embedding = embedder_->Embed(frame.colour, person.box);
      Look both(sighting.look.size() + embedding.size());
      both << std::sqrt(kColourShare) * sighting.look, std::sqrt(1 - kColourShare) * embedding;
      sighting.look = std::move(both);
    }
    if (camera_unit != nullptr && !frame.depth.empty()) {
      sighting.place = PlaceOf(person, people, frame.depth, *camera_unit);
      if (IsOfSomethingNearer(sighting, camera_unit->camera)) sighting.place.reset();
    }
    const auto is_the_same = [&](const PersonSighting& surer) {
      return AreOnePerson(surer, sighting);
    };
    if (std::ranges::any_of(sightings, is_the_same)) continue;
    sighting.is_cut =
        person.box.min().x() < rim || person.box.max().x() > frame.colour.width() - rim;
    sightings.push_back(std::move(sighting));
  }
  for (PersonSighting& one : sightings) {
    for (const PersonSighting& other : sightings) {
      if (&other != &one) one.shared += AreaOf(other.box.intersection(one.box)) / AreaOf(one.box);
    }
  }
  return sightings;
}

}  // namespace stillmap::people
