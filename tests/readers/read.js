// Prints a table as JSON: {columns: [{name, type, unit, description}], rows: [[JSON text of a cell]]}.
//
//   node read.js polars-parquet|polars-literal|polars-ipc|arrow FILE
//   node read.js arrow-schema BASE64
import { readFileSync } from "node:fs";

const [reader, source] = process.argv.slice(2);

/** JSON that keeps -0, NaN and 64-bit integers as they are. @param {unknown} v @returns {string} */
function cell(v) {
  if (v === null || typeof v === "string") return JSON.stringify(v);
  if (typeof v === "object") return `[${Array.from(v, cell).join(",")}]`;
  return Object.is(v, -0) ? "-0" : String(v);
}

/** @param {number | Date} time @returns {string} */
const isoDate = (time) => new Date(time).toISOString().replace("T00:00:00.000Z", "");

async function polars() {
  const { default: pl } = await import("nodejs-polars");
  const options = reader === "polars-literal" ? { glob: false, hivePartitioning: false } : {};
  const frame = reader === "polars-ipc" ? pl.readIPC(readFileSync(source)) : pl.scanParquet(source, options).collectSync();
  const scalars = { Float64: "double", Int64: "int64", Date: "date", String: "string", Bool: "bool" };
  const typeOf = (d) => (d.variant === "List" ? `list<${typeOf(d.inner[0])}>` : (scalars[d.variant] ?? d.variant));
  return frame.getColumns().map((series) => {
    const type = typeOf(series.dtype);
    // Polars spells integers and dates itself, since its JavaScript values for them are lossy.
    const values = (type === "int64" || type === "date" ? series.cast(pl.String) : series).toArray();
    return { name: series.name, type, cells: values.map((v) => (type === "int64" ? (v ?? "null") : cell(v))) };
  });
}

async function arrow() {
  const { tableFromIPC } = await import("apache-arrow");
  const table = tableFromIPC(reader === "arrow" ? readFileSync(source) : Buffer.from(source, "base64"));
  const types = {
    Float64: "double", Int64: "int64", "Date32<DAY>": "date", Utf8: "string",
    "List<Float64>": "list<double>", "List<Bool>": "list<bool>",
  };
  return table.schema.fields.map((field) => {
    const type = types[field.type] ?? String(field.type);
    return {
      name: field.name, type, unit: field.metadata.get("unit"), description: field.metadata.get("description"),
      cells: table.numRows === 0 ? [] : Array.from(table.getChild(field.name), (v) => cell(type === "date" && v !== null ? isoDate(v) : v)),
    };
  });
}

const columns = await (reader.startsWith("polars") ? polars() : arrow());
process.stdout.write(JSON.stringify({
  columns: columns.map(({ cells, ...column }) => column),
  rows: columns[0].cells.map((_, row) => columns.map(({ cells }) => cells[row])),
}));
