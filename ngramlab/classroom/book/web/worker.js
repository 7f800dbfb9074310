// Runs Pyodide, and in it in_page.py. Each message gets one `reply` or one `fault`, and may get `progress`.

const TYPES = { mjs: "text/javascript", wasm: "application/wasm" };
let python;
let page;

// Returns the unpacked files by their names. runtime.py says how they are stored.
async function downloaded(folder, sizes) {
  const total = Object.values(sizes).reduce((sum, size) => sum + size);
  let loaded = 0;
  const counting = {
    transform(chunk, stream) {
      loaded += chunk.length;
      postMessage({ progress: [loaded, total] });
      stream.enqueue(chunk);
    },
  };
  const one = async (name) => {
    const response = await fetch(`${folder}/${name}.bin`);
    if (!response.ok) throw new Error(`${name} gave status ${response.status}`);
    const stream = response.body.pipeThrough(new TransformStream(counting)).pipeThrough(new DecompressionStream("gzip"));
    const bytes = await new Response(stream).arrayBuffer();
    return [name, new Blob([bytes], { type: TYPES[name.split(".").at(-1)] ?? "" })];
  };
  return Object.fromEntries(await Promise.all(Object.keys(sizes).map(one)));
}

async function booted({ folder, sizes, numpy }) {
  const files = await downloaded(folder, sizes);
  // Pyodide asks for its files by their addresses, and is given those that have just come.
  self.fetch = async (address) => {
    const file = files[String(address).split("/").at(-1)];
    return new Response(file, { status: file ? 200 : 404 });
  };
  const imported = (name) => import(URL.createObjectURL(files[name]));
  const indexURL = new URL(`${folder}/`, location).href;
  const { loadPyodide } = await imported("pyodide.mjs");
  const pyodide = await loadPyodide({ indexURL, createPyodideModule: (await imported("pyodide.asm.mjs")).default });
  pyodide.setStdin({ error: true });
  await pyodide.loadPackage(indexURL + numpy, { messageCallback() {} });
  return pyodide;
}

async function start({ description, ...where }) {
  python ??= await booted(where);
  for (const [path, source] of Object.entries(JSON.parse(description).modules)) {
    const whole = `${python.FS.cwd()}/${path}`;
    python.FS.mkdirTree(whole.slice(0, whole.lastIndexOf("/")));
    python.FS.writeFile(whole, source);
  }
  python.pyimport("importlib").invalidate_caches();
  page = python.pyimport("ngramlab.classroom.book.in_page").Page(description);
}

onmessage = async ({ data }) => {
  try {
    postMessage({ reply: data.start ? await start(data.start) : page[data.method](...data.values) });
  } catch (error) {
    postMessage({ fault: String(error.message ?? error).trim().split("\n").at(-1) });
  }
};
