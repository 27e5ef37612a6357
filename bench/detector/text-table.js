/** Prints rows under a title, with the first column to the left and the others to the right. */
export function printTable(title, rows) {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => `${row[i]}`.length)));
  const lines = rows.map((row) =>
    row.map((cell, i) => `${cell}`[i === 0 ? 'padEnd' : 'padStart'](widths[i])).join('  '),
  );
  console.log(`\n${title}\n${lines.join('\n')}\n`);
}
