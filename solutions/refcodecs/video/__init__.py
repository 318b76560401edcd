"""The reference of the lab `video`."""

from refcodecs.video.exercises import *
