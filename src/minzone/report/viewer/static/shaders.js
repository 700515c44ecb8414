// A picture takes three passes. The first notes what each pixel shows: a face at some depth, or a dot.
// The second finds, for each pixel of a face, the nearest point that was scanned on that face. The third colours.

export const TEXTURE_WIDTH = 2048;
export const BEYOND = 0xffffffff; // in place of a point's number, for one beyond reach
export const ROLES = { plain: 0, faded: 1, chosen: 2, datum: 3 };

const COMMON = `#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;
uniform mat3 axes;      // its columns point right, up and towards the viewer
uniform vec3 target;
uniform vec2 halfView;  // in the scene's units
uniform float pixel;    // its size in those
uniform float density;  // pixels for one of the page
uniform float limit;    // half the tolerance
uniform sampler2D spots;    // each point's place and deviation
uniform usampler2D owners;  // and its face
uniform usampler2D roles;   // for each face
uniform usampler2D shown;   // the first pass: face + 1, depth, light (below 0 on a dot's rim), and a dot's number + 1

const float DEPTH = 16.0;
vec3 inView(vec3 place) { return (place - target) * axes; }
vec4 clipped(vec3 seen) { return vec4(seen.xy / halfView, -seen.z / DEPTH, 1.0); }
ivec2 texel(int index) { return ivec2(index % ${TEXTURE_WIDTH}, index / ${TEXTURE_WIDTH}); }
`;

const FACES = {
  vertex: `
layout(location = 0) in vec3 place;
layout(location = 1) in uint face;
out vec3 seen;
flat out uint owner;
void main() {
  seen = inView(place);
  owner = face;
  gl_Position = clipped(seen);
}`,
  fragment: `
in vec3 seen;
flat in uint owner;
out uvec4 note;
void main() {
  vec3 normal = normalize(cross(dFdx(seen) / pixel, dFdy(seen) / pixel));
  float light = max(dot(normal, vec3(-0.35, 0.45, 0.82)), 0.0);
  note = uvec4(owner + 1u, floatBitsToUint(seen.z), floatBitsToUint(light), 0u);
}`,
};

// Points beyond reach, and all points if there is no model.
const DOTS = {
  vertex: `
layout(location = 0) in vec3 place;
uniform float size;
uniform bool areBeyond;
flat out uvec2 names;
void main() {
  names = uvec2(0u, ${BEYOND}u);
  vec3 seen = inView(place);
  gl_PointSize = size * density;
  if (areBeyond) {
    seen.z += 3.0 * pixel * density;
  } else {
    names = uvec2(texelFetch(owners, texel(gl_VertexID), 0).r + 1u, gl_VertexID + 1);
    // Nothing that is faded hides what is lit, and no good point hides one that is out of tolerance.
    uint role = texelFetch(roles, texel(int(names.x) - 1), 0).r;
    if (role == ${ROLES.faded}u) seen.z -= 8.0;
    if (role == ${ROLES.faded}u || role == ${ROLES.datum}u) gl_PointSize *= 0.65;
    if (abs(texelFetch(spots, texel(gl_VertexID), 0).w) > limit) seen.z += 4.0;
  }
  gl_Position = clipped(seen);
}`,
  fragment: `
uniform float size;
flat in uvec2 names;
out uvec4 note;
void main() {
  float radius = 2.0 * length(gl_PointCoord - 0.5);
  if (radius > 1.0) discard;
  bool isRim = size > 4.5 && radius > 1.0 - 2.4 / size;
  note = uvec4(names.x, 0u, floatBitsToUint(isRim ? -1.0 : 1.0), names.y);
}`,
};

// Each point covers a triangle about itself. Its distance from a pixel serves as a depth, so the nearest wins.
const SPOTS = {
  vertex: `
uniform float gap;
uniform int firstPeak;
flat out vec4 spot;
flat out uvec2 names;
out vec2 offset;
const vec2 CORNERS[3] = vec2[3](vec2(0.0, 2.0), vec2(-1.74, -1.0), vec2(1.74, -1.0));
void main() {
  int index = gl_VertexID / 3;
  spot = texelFetch(spots, texel(index), 0);
  spot.xyz = inView(spot.xyz);
  names = uvec2(texelFetch(owners, texel(index), 0).r + 1u, index + 1);
  bool isIdle = index >= firstPeak && abs(spot.w) <= limit;
  offset = isIdle ? vec2(0.0) : CORNERS[gl_VertexID % 3] * gap;
  gl_Position = vec4((spot.xy + offset) / halfView, 0.0, 1.0);
}`,
  fragment: `
uniform float gap;
uniform float slack;  // by so much the mesh may lie off the surface
flat in vec4 spot;
flat in uvec2 names;
in vec2 offset;
out uvec4 note;
void main() {
  uvec4 here = texelFetch(shown, ivec2(gl_FragCoord.xy), 0);
  float apart = length(vec3(offset, max(abs(uintBitsToFloat(here.y) - spot.z) - slack, 0.0)));
  if (here.x != names.x || apart > gap) discard;
  // A point out of tolerance may be nearest to no pixel, so it wins those beside it, and the worst wins first.
  bool isUrgent = abs(spot.w) > limit && length(offset) < pixel * density;
  gl_FragDepth = isUrgent ? 0.1 * limit / abs(spot.w) : 0.1 + 0.8 * apart / gap;
  note = uvec4(names.y);
}`,
};

const COLOURS = {
  vertex: `
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }`,
  fragment: `
uniform usampler2D nearest;  // the second pass
uniform vec3 palette[10];    // the bands, and grey
uniform vec4 bandEnds;
uniform bool hasModel;
uniform bool hasSpots;
uniform bool isLit;
out vec4 colour;
const vec3 CHOSEN = vec3(0.07, 0.09, 0.12), DATUM = vec3(0.45, 0.16, 0.66), RIM = vec3(0.45, 0.5, 0.55);
const vec3 BARE = vec3(0.78, 0.8, 0.83), BARE_CHOSEN = vec3(1.0, 0.72, 0.25), BARE_DATUM = vec3(0.76, 0.62, 0.92);

uvec4 at(ivec2 step) {
  return texelFetch(shown, clamp(ivec2(gl_FragCoord.xy) + step, ivec2(0), textureSize(shown, 0) - 1), 0);
}
uint roleOf(uvec4 note) { return note.x == 0u ? 0u : texelFetch(roles, texel(int(note.x) - 1), 0).r; }
float depthOf(uvec4 note) { return uintBitsToFloat(note.y); }

vec3 banded(uint number) {
  if (number == ${BEYOND}u) return vec3(0.0);
  float deviation = number == 0u ? 0.0 : texelFetch(spots, texel(int(number) - 1), 0).w;
  if (number == 0u || isnan(deviation)) return palette[9];
  int steps = int(dot(vec4(greaterThan(vec4(abs(deviation)), limit * bandEnds)), vec4(1.0)));
  return palette[deviation < 0.0 ? 4 - steps : 4 + steps];
}

bool isEdge(uvec4 here, ivec2 step) {
  uvec4 next = at(step), last = at(-step);
  if (here.w != 0u || next.w != 0u || last.w != 0u) return false;
  return next.x != here.x || abs(depthOf(next) + depthOf(last) - 2.0 * depthOf(here)) > 12.0 * pixel && last.x == here.x;
}

// The role of a lit face whose border passes just outside this pixel. So the line hides none of that face.
uint borderBeside(uvec4 here) {
  uint found = 0u, own = roleOf(here);
  for (int k = 0; k < 8; k++) {
    float angle = 0.7854 * float(k);
    uvec4 other = at(ivec2(round(2.4 * density * vec2(cos(angle), sin(angle)))));
    uint role = roleOf(other);
    if (role >= ${ROLES.chosen}u && role != own && own != ${ROLES.chosen}u && found != ${ROLES.chosen}u) found = role;
  }
  return found;
}

void main() {
  uvec4 here = at(ivec2(0));
  uint role = roleOf(here);
  bool isEmpty = here.x == 0u && here.w == 0u;
  vec3 own = banded(here.w != 0u ? here.w : texelFetch(nearest, ivec2(gl_FragCoord.xy), 0).r);
  if (!hasSpots) own = role == ${ROLES.chosen}u ? BARE_CHOSEN : role == ${ROLES.datum}u ? BARE_DATUM : BARE;
  // Colours are shaded so lightly that a band stays recognisable.
  // Shadows are warm, since a yellow that is only darkened looks green.
  vec3 shade = hasSpots ? vec3(0.12, 0.15, 0.11) : vec3(0.4);
  own *= 1.0 - shade + shade * uintBitsToFloat(here.z);
  if (uintBitsToFloat(here.z) < 0.0) own = role == ${ROLES.chosen}u ? CHOSEN : role == ${ROLES.datum}u ? DATUM : RIM;
  colour = isEmpty ? vec4(0.0) : vec4(own, 1.0);
  if (hasModel && (isEdge(here, ivec2(1, 0)) || isEdge(here, ivec2(0, 1)))) colour = vec4(0.25, 0.28, 0.32, 1.0);
  if (role == ${ROLES.faded}u && hasSpots) {
    colour = hasModel ? vec4(mix(colour.rgb, vec3(0.96), 0.88), 1.0) : 0.3 * colour;
  }
  if (!isLit || !hasModel || here.w != 0u) return;
  uint border = borderBeside(here);
  if (border != 0u) colour = vec4(border == ${ROLES.chosen}u ? CHOSEN : DATUM, 1.0);
}`,
};

export function programs(gl) {
  const linked = ({ vertex, fragment }) => {
    const program = gl.createProgram();
    for (const [kind, source] of [
      [gl.VERTEX_SHADER, vertex],
      [gl.FRAGMENT_SHADER, fragment],
    ]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, COMMON + source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      const logs = gl.getAttachedShaders(program).map((shader) => gl.getShaderInfoLog(shader));
      throw new Error([gl.getProgramInfoLog(program), ...logs].join("\n"));
    }
    return program;
  };
  return { faces: linked(FACES), dots: linked(DOTS), spots: linked(SPOTS), colours: linked(COLOURS) };
}
