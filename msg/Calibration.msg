# A camera in OpenCV's conventions: the world point X lies at rotation * X + translation in it.

uint32 width
uint32 height
float64[9] matrix       # Row by row.
string model            # radtan, rational, equidistant or tsai.
float64[] distortion
float64[9] rotation     # Row by row.
float64[3] translation  # Metres.
