import { describe, expect, test } from 'vitest';
import { read } from './support.js';

describe('a list of links', () => {
  test.each([
    ['spaces', '# a comment\na b 1.5\n  b   a 2  # back\n\nb c 3\nc b 7\nb c 4'],
    ['tabs', 'a\tb\t1.5\nb\ta\t2\nb\tc\t3\nc\tb\t7\n'],
    ['CSV with a heading', 'sep=,\r\nFrom,To,Metric\r\na,b,1.50\r\n"b","a","2"\r\n,,\r\nb, c, 3,\r\nc,b,7\r\n'],
    ['columns in another order', 'cost,target,note,source\n1.5,b,,a\n2,a,x y,b\n3,c,,b\n7,b,,c\n'],
    ['quotes between semicolons', '"from";"to";"metric"\n"a";"b";1.5\n"b";"a";2\n"b";"c";3\n"c";"b";7\n'],
    ['semicolons', 'a;b;1.5\nb;a;2\nb;c;3\nc;b;7\n'],
  ])('is read with %s', async (_, text) => {
    expect((await read(text)).links).toEqual({ 'a~b': '1.5 2', 'b~c': '3 7' });
  });

  test('mirrors a missing direction, keeps commas and quoted spaces in names, and sorts by code point', async () => {
    const { links, network } = await read('Paris,+France "New York" 2\n\u{1f600} \uff21 1\n');
    expect(links).toEqual({ 'New York~Paris,+France': '2 2', '\uff21~\u{1f600}': '1 1' });
    expect(network.islands()).toHaveLength(2);
  });

  test.each([
    ['b c', /line 2: "b c" is not a link/],
    ['b c 1 2', /line 2: .* is not a link/],
    ['b c 0', /line 2: "0" is not a metric/],
    ['b c -1', /line 2: "-1" is not a metric/],
    ['b;c;1,5', /line 2: "1,5" is not a metric/],
    ['b c 0.0001', /line 2: .*three decimals/],
    ['b b 1', /line 2: .*to itself/],
    ['"b c 1', /line 2: a quote is not closed/],
  ])('refuses the line %s', async (line, message) => {
    await expect(read(`a b 1\n${line}\n`)).rejects.toThrow(message);
  });

  test('warns of a name that is typed in two ways, and refuses a decimal comma that adds a column', async () => {
    expect((await read('a b 1\nB c 1\n')).warnings).toEqual([expect.stringMatching(/line 2: "B" and "b"/)]);
    await expect(read('from,to,metric\na,b,1,5\n')).rejects.toThrow(/line 2: .* is not a link/);
  });

  test('does not guess whether a point parts thousands', async () => {
    await expect(read('from;to;metric\na;b;10\nb;c;1.200\n')).rejects.toThrow(
      /line 3: .*may be 1200 or 1.2,.*write 1200 .* 1.2000/,
    );
    await expect(read('a b 10\nb c 1.200.000\n')).rejects.toThrow(/line 2: .*separator of thousands/);
    for (const [other, metric] of [
      ['10', '1.2000'],
      ['0.125', '1.200'],
      ['2.5', '1.200'],
    ])
      expect(await read(`a b ${other}\nb c ${metric}\n`)).toMatchObject({ links: { 'b~c': '1.2 1.2' }, warnings: [] });
    expect((await read('a b 10.000\nb c 1.200\n')).warnings).toEqual([expect.stringContaining('the same either way')]);
  });

  test('refuses an option of another format, and a network past the limit', async () => {
    await expect(read('a b 1', { area: 1 })).rejects.toMatchObject({ code: 'usage' });
    await expect(read(Array.from({ length: 10_000 }, (_, i) => `hub r${i} 1`).join('\n'))).rejects.toMatchObject({
      code: 'limit',
    });
  });
});

describe('Repetita', () => {
  const GRAPH =
    'NODES 3\nlabel x y\na 0 0\nb 0 0\nalone 0 0\n\nEDGES 2\nlabel src dest weight bw delay\ne0 0 1 10 1 1\ne1 1 0 20 1 1\n';

  test('keeps a router that has no link', async () => {
    expect(await read(GRAPH)).toMatchObject({ links: { 'a~b': '10 20' }, network: { names: ['a', 'alone', 'b'] } });
  });

  test.each([
    [GRAPH.replace(/e1.*/, ''), /line 9: the file is cut: it has 1 of its 2 EDGES/],
    [GRAPH.replace('20 1 1', '2'), /line 10: expected the fields/],
    [GRAPH.replace('e1 1', 'e1 7'), /line 10: there is no node "7"/],
    [GRAPH.replace(/EDGES.*/s, ''), /line 5: the file is cut/],
  ])('refuses damage %#', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe('GraphML', () => {
  const GRAPH = `<?xml version="1.0"?>
<graphml><key id="k" for="node" attr.name="label"/><graph>
<node id="0"><data key="k">R&amp;D &#233;</data></node>
<node id="1"><data key="k">007</data></node>
<node id="2"><data key="k">007</data></node>
<node id="3"/>
<edge source="0" target="1"/><edge source="1" target="0"/><edge source="3" target="3"/>
<edge source="2" target="3"/>
</graph></graphml>`;

  test('names routers by their labels, and tells equal labels apart', async () => {
    expect((await read(GRAPH)).links).toEqual({ '007#1~R&D é': '1 1', '007#2~3': '1 1' });
  });

  test('says that weights are not read', async () => {
    const { warnings } = await read(GRAPH.replace('<graph>', '<key id="w" for="edge" attr.name="weight"/><graph>'));
    expect(warnings).toEqual([expect.stringContaining('"weight" is not read')]);
  });

  test.each([
    [GRAPH.slice(0, -30), /line 8: the file is cut/],
    [GRAPH.replace('<node id="3"/>', '<node id="3">'), /line 9: the XML is not well formed/],
    [GRAPH.replace('source="2"', 'source="9"'), /line 8: there is no node "9"/],
    [GRAPH.replace('<?xml version="1.0"?>', '<?x "?>'), /line 1: the XML .*is not well formed/],
    ['<html></html>', /line 1: this is XML, but not GraphML/],
  ])('refuses damage %#', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});
