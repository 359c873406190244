#include "stillmap/sim/render/ray_scene.h"

#include <fmt/core.h>

#include <cstring>
#include <stdexcept>

namespace stillmap::sim {
namespace {

#if STILLMAP_EMBREE >= 4

void Intersect(RTCScene scene, RTCRayHit& ray) { rtcIntersect1(scene, &ray); }
void Occlude(RTCScene scene, RTCRay& ray) { rtcOccluded1(scene, &ray); }

void Intersect(const int* active, RTCScene scene, RTCRayHit8& rays) {
  RTCIntersectArguments arguments;
  rtcInitIntersectArguments(&arguments);
  arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
  rtcIntersect8(active, scene, &rays, &arguments);
}

void Occlude(const int* active, RTCScene scene, RTCRay8& rays) {
  RTCOccludedArguments arguments;
  rtcInitOccludedArguments(&arguments);
  arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
  rtcOccluded8(active, scene, &rays, &arguments);
}

#else

RTCIntersectContext Context(RTCIntersectContextFlags flags) {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  context.flags = flags;
  return context;
}

void Intersect(RTCScene scene, RTCRayHit& ray) {
  RTCIntersectContext context = Context(RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT);
  rtcIntersect1(scene, &context, &ray);
}

void Occlude(RTCScene scene, RTCRay& ray) {
  RTCIntersectContext context = Context(RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT);
  rtcOccluded1(scene, &context, &ray);
}

void Intersect(const int* active, RTCScene scene, RTCRayHit8& rays) {
  RTCIntersectContext context = Context(RTC_INTERSECT_CONTEXT_FLAG_COHERENT);
  rtcIntersect8(active, scene, &context, &rays);
}

void Occlude(const int* active, RTCScene scene, RTCRay8& rays) {
  RTCIntersectContext context = Context(RTC_INTERSECT_CONTEXT_FLAG_COHERENT);
  rtcOccluded8(active, scene, &context, &rays);
}

#endif

RTCRay ToEmbree(const Ray& ray, float reach) {
  const Vector3f& o = ray.origin;
  const Vector3f& d = ray.direction;
  return {o.x(), o.y(), o.z(), 0, d.x(), d.y(), d.z(), ray.phase, reach, ~0U, 0, 0};
}

void DropHitsInHoles(const RTCFilterFunctionNArguments* query) {
  const Mesh& mesh = *static_cast<const Mesh*>(query->geometryUserPtr);
  for (unsigned lane = 0; lane < query->N; ++lane) {
    if (query->valid[lane] == 0) continue;
    const Hit hit{0, 0, RTCHitN_primID(query->hit, query->N, lane),
                  RTCHitN_u(query->hit, query->N, lane), RTCHitN_v(query->hit, query->N, lane)};
    if (mesh.material.colour_map->Sample(hit.Interpolate(mesh, mesh.uvs.data()), 0)[3] < 0.5F) {
      query->valid[lane] = 0;
    }
  }
}

void ThrowOnError(RTCDevice device) {
  if (const RTCError error = rtcGetDeviceError(device); error != RTC_ERROR_NONE) {
    throw std::runtime_error(
        error == RTC_ERROR_OUT_OF_MEMORY
            ? "Embree ran out of memory."
            : fmt::format("Embree failed with error {}.", static_cast<int>(error)));
  }
}

}  // namespace

RayDevice MakeRayDevice() {
  RTCDevice device = rtcNewDevice("threads=1");
  ThrowOnError(device);
  return {device, &rtcReleaseDevice};
}

RayScene::RayScene(const RayDevice& device, Change change)
    : device_(device), change_(change), scene_(rtcNewScene(device.get()), &rtcReleaseScene) {
  // Robust traversal keeps rays from slipping between neighbouring triangles.
  rtcSetSceneFlags(handle(), change == Change::kRefit
                                 ? RTC_SCENE_FLAG_ROBUST | RTC_SCENE_FLAG_DYNAMIC
                                 : RTC_SCENE_FLAG_ROBUST);
  rtcSetSceneBuildQuality(
      handle(), change == Change::kNever ? RTC_BUILD_QUALITY_HIGH : RTC_BUILD_QUALITY_LOW);
}

void RayScene::Add(std::uint32_t part, const Mesh& mesh, int steps) {
  RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
  if (change_ == Change::kRefit) rtcSetGeometryBuildQuality(geometry, RTC_BUILD_QUALITY_REFIT);
  rtcSetGeometryTimeStepCount(geometry, steps);
  void* indices = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                          sizeof(Triangle), mesh.triangles.size());
  for (int step = 0; step < steps; ++step) {
    rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, step, RTC_FORMAT_FLOAT3,
                            sizeof(Vector3f), mesh.positions.size());
  }
  if (mesh.material.opacity == Opacity::kCutOut) {
    rtcSetGeometryUserData(geometry, const_cast<Mesh*>(&mesh));
    rtcSetGeometryIntersectFilterFunction(geometry, DropHitsInHoles);
    rtcSetGeometryOccludedFilterFunction(geometry, DropHitsInHoles);
  }
  rtcAttachGeometryByID(handle(), geometry, part);
  rtcReleaseGeometry(geometry);
  ThrowOnError(device_.get());
  std::memcpy(indices, mesh.triangles.data(), std::span(mesh.triangles).size_bytes());
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes what the handle refers to.
void RayScene::SetVertices(std::uint32_t part, std::span<const Vector3f> positions, int step) {
  RTCGeometry geometry = rtcGetGeometry(handle(), part);
  std::memcpy(rtcGetGeometryBufferData(geometry, RTC_BUFFER_TYPE_VERTEX, step),
              std::as_bytes(positions).data(), positions.size_bytes());
  rtcUpdateGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, step);
  rtcCommitGeometry(geometry);
}

void RayScene::Commit() {
  rtcCommitScene(handle());
  ThrowOnError(device_.get());
}

void RayScene::Trace(const Ray& ray, Hit& hit) const {
  RTCRayHit query{ToEmbree(ray, std::min(ray.reach, hit.distance)), {}};
  query.hit.geomID = Hit::kNothing;
  Intersect(handle(), query);
  const RTCHit& found = query.hit;
  if (found.geomID == Hit::kNothing) return;
  hit = {query.ray.tfar, found.geomID, found.primID,
         found.u,        found.v,      {found.Ng_x, found.Ng_y, found.Ng_z}};
}

void RayScene::Trace(RayPacket& packet) const {
  Intersect(packet.active_.data(), handle(), packet.data_);
}

bool RayScene::Blocks(const Ray& ray) const {
  RTCRay query = ToEmbree(ray, ray.reach);
  Occlude(handle(), query);
  return query.tfar < 0;
}

void RayScene::Block(RayPacket& packet) const {
  Occlude(packet.active_.data(), handle(), packet.data_.ray);
}

}  // namespace stillmap::sim
