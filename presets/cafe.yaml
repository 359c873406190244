# For `stillmap explore`: the same robot in a cafe of about 180 square metres, with its back rooms.
version: 1
base: house
world: {kind: cafe}
