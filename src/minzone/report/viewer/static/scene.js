// Unpacks what scene.py has packed. Places are then measured from the part's middle, in units of its radius.

async function unpacked(text, Type) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const width = Type.BYTES_PER_ELEMENT;
  const count = planes.length / width;
  const joined = new Uint8Array(planes.length);
  for (let plane = 0; plane < width; plane++) {
    for (let k = 0; k < count; k++) joined[k * width + plane] = planes[plane * count + k];
  }
  return new Type(joined.buffer);
}

function boxAbout(arrays) {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (const places of arrays) {
    for (let k = 0; k < places.length; k++) {
      low[k % 3] = Math.min(low[k % 3], places[k]);
      high[k % 3] = Math.max(high[k % 3], places[k]);
    }
  }
  return { middle: low.map((own, k) => (own + high[k]) / 2), sides: low.map((own, k) => high[k] - own) };
}

function joinedArrays(Type, ...arrays) {
  const all = new Type(arrays.reduce((count, array) => count + array.length, 0));
  let start = 0;
  for (const array of arrays) {
    all.set(array, start);
    start += array.length;
  }
  return all;
}

export async function unpackScene(packed) {
  const steps = {};
  for (const name of ["vertices", "beyond", "outlinePlaces"]) steps[name] = await unpacked(packed[name], Uint16Array);
  for (const name of ["spots", "peaks"]) steps[name] = await unpacked(packed[name].places, Uint16Array);
  const { middle, sides } = boxAbout([steps.vertices, steps.spots, steps.outlinePlaces]);
  const radius = Math.hypot(...sides) / 2 || 1;
  const placed = (array) => Float32Array.from(array, (step, k) => (step - middle[k % 3]) / radius);
  const ofAllSpots = async (name, Type) =>
    joinedArrays(Type, await unpacked(packed.spots[name], Type), await unpacked(packed.peaks[name], Type));

  const outlinePlaces = placed(steps.outlinePlaces);
  let end = 0;
  const outlines = packed.outlines.map(([owner, count]) => {
    end += 3 * count;
    return { owner, places: outlinePlaces.subarray(end - 3 * count, end) };
  });
  const numbers = await unpacked(packed.numbers, Float64Array);
  const kinds = packed.kinds && (await unpacked(packed.kinds, Uint8Array));
  const unit = radius * packed.step;
  return {
    hasModel: steps.vertices.length > 0,
    isFlat: sides[2] < 1e-3 * radius,
    vertices: placed(steps.vertices),
    triangles: await unpacked(packed.triangles, Uint32Array),
    triangleOwners: await unpacked(packed.triangleOwners, Uint32Array),
    places: placed(joinedArrays(Uint16Array, steps.spots, steps.peaks)),
    deviations: await ofAllSpots("deviations", Float32Array),
    owners: await ofAllSpots("owners", Uint32Array),
    firstPeak: steps.spots.length / 3,
    beyond: placed(steps.beyond),
    outlines,
    numbers,
    gap: (packed.gap ?? 0) / unit,
    slack: (packed.meshError ?? 0) / unit + 2 / radius,
    bands: packed.bands,
    bandEnds: packed.bandEnds,
    grey: packed.grey,
    nameOf: (owner) => packed.names?.[owner] ?? `Face ${numbers[owner]}, ${packed.kindNames[kinds[owner]]}`,
    fromPartAxes: (point) => point.map((own, k) => ((own - packed.corner[k]) / packed.step - middle[k]) / radius),
  };
}

// Calls back with the array and the index of each vertex or point whose owner is among these.
export function forPlacesOf(scene, isChosen, visit) {
  if (scene.hasModel) {
    scene.triangles.forEach((vertex, k) => {
      if (isChosen(scene.triangleOwners[Math.floor(k / 3)])) visit(scene.vertices, 3 * vertex);
    });
    return;
  }
  scene.owners.forEach((owner, k) => {
    if (isChosen(owner)) visit(scene.places, 3 * k);
  });
  for (const { owner, places } of scene.outlines) {
    for (let k = 0; isChosen(owner) && k < places.length; k += 3) visit(places, k);
  }
}
