// Lays a frame (see frames.py) out again for a column as narrow as a phone's.

const NARROW = 560; // A column of fewer pixels than this is narrow.
const AXIS_ROOM = 90; // Pixels that the labels beside a plot usually take.

// Returns the frame with its panels one above another, and its title taken out to stand as text that can wrap.
function narrowed(frame, width) {
  if (!frame.skeleton) return frame;
  const { title, ...spec } = JSON.parse(frame.skeleton);
  const words = (part) => [frame.signals[part?.expr] ?? part ?? []].flat().join(" ");
  const legend = { ...spec.config?.legend, orient: "bottom", direction: "vertical" };
  const narrow = stacked(spec, width);
  const skeleton = JSON.stringify({ ...narrow, config: { ...spec.config, legend } });
  const advice = narrow.width > 1.5 * width ? " Turn the screen sideways to see this larger." : "";
  return { ...frame, skeleton, title: words(title?.text ?? title), subtitle: words(title?.subtitle) + advice };
}

function stacked({ hconcat, ...spec }, width) {
  const panels = hconcat ?? spec.vconcat;
  if (panels) return { ...spec, vconcat: panels.map((panel) => stacked(panel, width)) };
  const channels = [spec, ...(spec.layer ?? [])].flatMap((part) => Object.values(part.encoding ?? {}));
  for (const { legend } of channels)
    if (legend) Object.assign(legend, { orient: "bottom", columns: 1 });
  // A drawing whose places are pixels cannot be made narrower, so the style sheet shrinks it whole.
  const isDrawing = channels.some((channel) => channel.type == "quantitative" && (channel.scale === null || channel.axis === null));
  return isDrawing || !(spec.width > width - AXIS_ROOM) ? spec : { ...spec, width: width - AXIS_ROOM };
}
