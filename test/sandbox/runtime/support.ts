import { runPipeline } from '../../../src/sandbox/runtime/index.js';

export const node = (name, type, params = {}) => ({
  id: name,
  type,
  label: '',
  position: { x: 0, y: 0 },
  params: { name, ...params },
});

export const code = (name, ...lines) =>
  node(name, 'CodeNode', { code: ['def main(input, **kwargs):', ...lines].join('\n    ') });

/** Each wire is `source target`, or `source target handle`. */
export const graph = (nodes, ...wires) => ({
  nodes: [node('start', 'StartNode'), ...nodes, node('end', 'EndNode')],
  edges: wires.map((id) => {
    const [source, target, handle = 'output'] = id.split(' ');
    return { id, source, target, handle };
  }),
});

export function chain(...nodes) {
  const ids = ['start', ...nodes.map(({ id }) => id), 'end'];
  return graph(nodes, ...ids.slice(1).map((id, index) => `${ids[index]} ${id}`));
}

export const runLines = (lines, services = {}, turn = {}) =>
  runPipeline(chain(code('only', ...lines)), { input: 'hi', ...turn }, services);
