# For `stillmap follow`: before a camera that stands, someone comes and goes and changes their top,
# among four others, of whom two wear the top that it began with.
version: 1
base: guide
duration: 100 s
groups:
  guide:
    roam: in_and_out
    speed: [0.7 m/s, 1.3 m/s]
    pause: [0.5 s, 3 s]
    stop: 0
    changes: [{time: 20 s, top: 1}, {time: 40 s, top: 2}, {time: 60 s, top: 0}, {time: 80 s, top: 1}]
  others: {count: 2, roam: in_and_out}
  doubles: {count: 2, roam: in_and_out, like: guide}
robots: {robot: {sensors: {camera: {rate: 7 Hz}}}}
