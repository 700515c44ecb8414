// Holds a scene on the graphics card, and runs the passes of shaders.js.

import { BEYOND, programs, TEXTURE_WIDTH } from "./shaders.js";

const UNITS = { spots: 0, owners: 1, shown: 2, nearest: 3, roles: 4, spare: 5 }; // of the textures
const LEAST_GAP = 1.5; // pixels of the page

const channels = (colour) => [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16) / 255);

export class Painter {
  constructor(gl, scene) {
    Object.assign(this, { gl, scene, programs: programs(gl), targets: {}, limit: 1 });
    // Twice the page's pixels smooth the edges, which is too slow without a graphics card.
    const card = gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER;
    this.finest = /SwiftShader|llvmpipe|Basic Render/.test(gl.getParameter(card)) ? devicePixelRatio : 2;
    const count = scene.deviations.length;
    const spots = new Float32Array(4 * count);
    for (let k = 0; k < count; k++) {
      spots.set(scene.places.subarray(3 * k, 3 * k + 3), 4 * k);
      spots[4 * k + 3] = scene.deviations[k];
    }
    this.table("spots", spots, 4, gl.RGBA32F, gl.RGBA, gl.FLOAT);
    this.table("owners", scene.owners, 1, gl.R32UI, gl.RED_INTEGER, gl.UNSIGNED_INT);
    this.setRoles(new Uint32Array(scene.numbers.length));

    const corners = new Float32Array(3 * scene.triangles.length);
    scene.triangles.forEach((vertex, k) => {
      corners.set(scene.vertices.subarray(3 * vertex, 3 * vertex + 3), 3 * k);
    });
    const faces = scene.triangles.map((_, k) => scene.triangleOwners[Math.floor(k / 3)]);
    this.mesh = this.vertexArray(corners, faces);
    this.beyond = this.vertexArray(scene.beyond);
    this.dots = this.vertexArray(scene.places);
  }

  setRoles(roles) {
    this.isLit = roles.some(Boolean);
    this.table("roles", roles, 1, this.gl.R32UI, this.gl.RED_INTEGER, this.gl.UNSIGNED_INT);
  }

  // `density` is the canvas's pixels for one of the page.
  paint(camera, width, height, density) {
    const { gl, scene } = this;
    const view = { camera, width, height, density };
    const shown = this.note("shown", view);
    this.bind("shown", shown.texture);
    this.bind("nearest", null);
    const nearest = this.begin("nearest", width, height);
    if (scene.hasModel) {
      const at = this.use("spots", view);
      gl.uniform1f(at("gap"), Math.max(scene.gap, (LEAST_GAP * density * 2 * camera.span) / height));
      gl.uniform1f(at("slack"), scene.slack);
      gl.uniform1i(at("firstPeak"), scene.firstPeak);
      gl.drawArrays(gl.TRIANGLES, 0, 3 * scene.deviations.length);
    }
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.disable(gl.DEPTH_TEST);
    this.bind("nearest", nearest.texture);
    const at = this.use("colours", view);
    gl.uniform3fv(at("palette"), [...scene.bands, scene.grey].flatMap(channels));
    gl.uniform4fv(at("bandEnds"), scene.bandEnds);
    gl.uniform1i(at("hasModel"), scene.hasModel);
    gl.uniform1i(at("isLit"), this.isLit);
    gl.uniform1i(at("hasSpots"), scene.deviations.length > 0);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  // What the last picture shows at a pixel, counted from the lower left. `spot` and `owner` are -1 if there is none.
  pick(column, row) {
    const [owner, , , number] = this.read(this.targets.shown, column, row, 1, 1);
    if (number === BEYOND) return { owner: -1, spot: -1, isBeyond: true };
    return { owner: owner - 1, spot: (number || this.read(this.targets.nearest, column, row, 1, 1)[0]) - 1 };
  }

  // The owner at each pixel of a picture that is not shown, row by row from the bottom.
  owners(camera, width, height, density) {
    const notes = this.read(this.note("survey", { camera, width, height, density }), 0, 0, width, height);
    return Int32Array.from({ length: width * height }, (_, k) => notes[4 * k] - 1);
  }

  note(name, view) {
    const { gl, scene } = this;
    this.bind("shown", null);
    const target = this.begin(name, view.width, view.height);
    this.use("faces", view, this.mesh);
    gl.drawArrays(gl.TRIANGLES, 0, scene.triangles.length);
    const at = this.use("dots", view, scene.hasModel ? this.beyond : this.dots);
    const count = (scene.hasModel ? scene.beyond : scene.places).length / 3;
    const size = Math.min(Math.max(500 / Math.sqrt(count * view.camera.span), 3), 10);
    gl.uniform1f(at("size"), scene.hasModel ? 2.5 : size);
    gl.uniform1i(at("areBeyond"), scene.hasModel);
    gl.drawArrays(gl.POINTS, 0, count);
    return target;
  }

  use(name, { camera, width, height, density }, vertexArray = null) {
    const { gl } = this;
    const at = (uniform) => gl.getUniformLocation(this.programs[name], uniform);
    gl.useProgram(this.programs[name]);
    gl.bindVertexArray(vertexArray);
    gl.uniformMatrix3fv(at("axes"), false, [...camera.right, ...camera.up, ...camera.towards]);
    gl.uniform3fv(at("target"), camera.target);
    gl.uniform2f(at("halfView"), (camera.span * width) / height, camera.span);
    gl.uniform1f(at("pixel"), (2 * camera.span) / height);
    gl.uniform1f(at("density"), density);
    gl.uniform1f(at("limit"), this.limit);
    for (const [texture, unit] of Object.entries(UNITS)) gl.uniform1i(at(texture), unit);
    return at;
  }

  // Draws from now on into a cleared table of this size, with a depth test.
  begin(name, width, height) {
    const { gl } = this;
    this.targets[name] ??= {
      frame: gl.createFramebuffer(),
      texture: this.texture("spare"),
      depth: gl.createRenderbuffer(),
    };
    const target = this.targets[name];
    gl.bindFramebuffer(gl.FRAMEBUFFER, target.frame);
    if (target.width !== width || target.height !== height) {
      Object.assign(target, { width, height });
      this.bind("spare", target.texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA32UI, width, height, 0, gl.RGBA_INTEGER, gl.UNSIGNED_INT, null);
      gl.bindRenderbuffer(gl.RENDERBUFFER, target.depth);
      gl.renderbufferStorage(gl.RENDERBUFFER, gl.DEPTH_COMPONENT24, width, height);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, target.texture, 0);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.RENDERBUFFER, target.depth);
    }
    gl.viewport(0, 0, width, height);
    gl.enable(gl.DEPTH_TEST);
    gl.clearBufferuiv(gl.COLOR, 0, [0, 0, 0, 0]);
    gl.clearBufferfv(gl.DEPTH, 0, [1]);
    return target;
  }

  read(target, column, row, width, height) {
    const { gl } = this;
    const notes = new Uint32Array(4 * width * height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, target.frame);
    gl.readPixels(column, row, width, height, gl.RGBA_INTEGER, gl.UNSIGNED_INT, notes);
    return notes;
  }

  // An array as a texture, which a shader reads by index.
  table(name, values, each, inner, format, type) {
    const { gl } = this;
    const rows = Math.floor(values.length / each / TEXTURE_WIDTH) + 1;
    const padded = new values.constructor(rows * TEXTURE_WIDTH * each);
    padded.set(values);
    this.targets[name] ??= { texture: this.texture(name) };
    this.bind(name, this.targets[name].texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, inner, TEXTURE_WIDTH, rows, 0, format, type, padded);
  }

  texture(unit) {
    const { gl } = this;
    const texture = gl.createTexture();
    this.bind(unit, texture);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    return texture;
  }

  bind(unit, texture) {
    this.gl.activeTexture(this.gl.TEXTURE0 + UNITS[unit]);
    this.gl.bindTexture(this.gl.TEXTURE_2D, texture);
  }

  vertexArray(places, owners) {
    const { gl } = this;
    const array = gl.createVertexArray();
    gl.bindVertexArray(array);
    const fill = (location, values) => {
      gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
      gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
      gl.enableVertexAttribArray(location);
    };
    fill(0, places);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    if (owners) {
      fill(1, owners);
      gl.vertexAttribIPointer(1, 1, gl.UNSIGNED_INT, 0, 0);
    }
    return array;
  }
}
