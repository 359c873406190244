# For `stillmap fetch`: a robot with an arm, in a home with at least one bottle and one cup in its reach.
version: 1
base: house
world: {kind: home}
groups:
  bottles: {kind: items, class: bottle}
  cups: {kind: items, class: cup}
robots:
  robot:
    arm: on
    sensors: {camera: {size: [480, 360], intrinsics: [346.6, 346.6, 239.5, 179.5]}}
