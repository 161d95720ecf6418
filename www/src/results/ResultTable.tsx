// biome-ignore-all lint/a11y/useSemanticElements: a virtual grid cannot be laid out as a <table>
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid has the focus, and names its active cell
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the grid handles the keys for all its cells
import { ArrowDown, ArrowUp, ChevronsUpDown, LoaderCircle } from "lucide-preact";
import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Head } from "../engine/messages.ts";
import type { QueryRun } from "../engine/query-run.ts";
import { copyText } from "../lib/clipboard.ts";
import { clamp, sum } from "../lib/collections.ts";
import { formatNumber } from "../lib/format.ts";
import { iriShortener } from "../lib/prefixes.ts";
import { plainText } from "../lib/term-text.ts";
import { rowStep, useVirtualRows } from "../ui/use-virtual-rows.ts";
import { CellDetail } from "./CellDetail.tsx";
import { type Column, measureColumns, SAMPLE_ROWS } from "./columns.ts";
import { orderOf, type RowOrder } from "./row-order.ts";
import { TermView } from "./TermView.tsx";

type Cell = { row: number; column: number };

const COLUMN_STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

const cellId = ({ row, column }: Cell) => `cell-${row}-${column}`;

/** By its place too, since a Cyrillic or Greek keyboard has no C. */
const isCopyKey = ({ key, code, ctrlKey, metaKey, shiftKey, altKey }: KeyboardEvent) =>
  (ctrlKey || metaKey) && !shiftKey && !altKey && (/^[a-z]$/i.test(key) ? key.toLowerCase() === "c" : code === "KeyC");

function hasSelectionIn(element: HTMLElement | null): boolean {
  // Chromium gives a shadow root a selection of its own.
  const root = element?.getRootNode() as Partial<Document> | undefined;
  const selection = root?.getSelection?.() ?? getSelection();
  return Boolean(selection?.toString() && element?.contains(selection.anchorNode));
}

function ColumnHeader({ column, index, order }: { column: Column; index: number; order: RowOrder }) {
  const sort = order.sort.value?.column === index ? order.sort.value : undefined;
  const Arrow = sort ? (sort.descending ? ArrowDown : ArrowUp) : ChevronsUpDown;
  return (
    <div
      role="columnheader"
      class={column.isNumeric ? "numeric" : undefined}
      aria-sort={sort && (sort.descending ? "descending" : "ascending")}
    >
      <button type="button" title={`Sort by ${column.name}`} onClick={() => order.cycle(index)}>
        {column.name}
        {sort && order.isWorking.value ? <LoaderCircle class="spinner" /> : <Arrow />}
      </button>
    </div>
  );
}

export function ResultTable({ run, head, columns: names }: { run: QueryRun; head: Head; columns: string[] }) {
  const total = run.state.value.rows;
  const order = orderOf(run);
  const { count } = order;
  const arranged = order.arranged.value;
  const virtual = useVirtualRows(count);
  const [picked, setActive] = useState<Cell>({ row: 0, column: 0 });
  // A filter may have taken the row away.
  const active = picked.row < count ? picked : { ...picked, row: 0 };
  const [isDetailOpen, setDetailOpen] = useState(false);
  const [copyNote, setCopyNote] = useState("");

  const shorten = useMemo(() => iriShortener(head.prefixes), [head]);
  const sampled = Math.min(total, SAMPLE_ROWS);
  const columns = useMemo(() => measureColumns(names, run.store, sampled, shorten), [names, run, sampled, shorten]);
  const numberWidth = 26 + 7 * formatNumber(total).length;
  const termIn = ({ row, column }: Cell) => run.store.term(arranged?.rows[row] ?? row, column);

  useLayoutEffect(() => {
    const grid = virtual.scroller.current;
    if (!grid?.matches(":focus")) return;
    grid.querySelector(`#${cellId(picked)}`)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [picked, virtual.scroller]);

  useLayoutEffect(() => {
    virtual.scroller.current?.scrollTo({ top: 0 });
  }, [arranged?.filter, virtual.scroller]);

  useEffect(() => {
    const timer = setTimeout(() => setCopyNote(""), 2000);
    return () => clearTimeout(timer);
  }, [copyNote]);

  /** Text that the person has selected in the table is the browser's to copy. */
  async function copyCell(event: KeyboardEvent) {
    if (hasSelectionIn(virtual.scroller.current) || event.target instanceof HTMLButtonElement) return;
    event.preventDefault();
    setCopyNote((await copyText(plainText(termIn(active)))) ? "Copied" : "The browser would not copy it");
  }

  function onKeyDown(event: KeyboardEvent) {
    if (isCopyKey(event)) return void copyCell(event);
    if (event.target !== event.currentTarget) return;
    if (event.key === "Enter" || event.key === "Escape") return setDetailOpen(event.key === "Enter");
    const down = rowStep(event.key, virtual.rowsInView) ?? 0;
    const right = COLUMN_STEPS[event.key] ?? 0;
    if (!down && !right) return;
    event.preventDefault();
    const row = clamp(active.row + down, 0, count - 1);
    virtual.reveal(row);
    setActive({ row, column: clamp(active.column + right, 0, columns.length - 1) });
  }

  function onCellClick(event: MouseEvent, cell: Cell) {
    setActive(cell);
    const isFollowingOrSelecting =
      event.target instanceof HTMLAnchorElement || hasSelectionIn(virtual.scroller.current);
    if (!isFollowingOrSelecting) setDetailOpen(true);
  }

  return (
    <>
      <div
        class={isDetailOpen ? "grid showing-cell" : "grid"}
        role="grid"
        ref={virtual.scroller}
        tabIndex={0}
        aria-label="Results"
        aria-rowcount={count + 1}
        aria-busy={order.isWorking.value}
        aria-activedescendant={virtual.rows.includes(active.row) && columns.length > 0 ? cellId(active) : undefined}
        style={{
          "--columns": `${numberWidth}px ${columns.map(({ width }) => `minmax(${width}px, ${width}fr)`).join(" ")}`,
          "--least-width": `${numberWidth + sum(columns.map(({ width }) => width))}px`,
        }}
        onKeyDown={onKeyDown}
      >
        <div role="row" class="grid-head" aria-rowindex={1}>
          <div role="columnheader" class="row-number">
            <span class="visually-hidden">Row</span>
          </div>
          {columns.map((column, index) => (
            <ColumnHeader key={column.name} column={column} index={index} order={order} />
          ))}
        </div>
        <div class="virtual-space" style={{ height: `${virtual.height}px` }}>
          <div role="rowgroup" style={{ transform: `translateY(${virtual.offset}px)` }}>
            {virtual.rows.map((row) => (
              <div role="row" key={row} aria-rowindex={row + 2}>
                <div role="rowheader" class="row-number">
                  {formatNumber(row + 1)}
                </div>
                {columns.map(({ name, isNumeric }, column) => (
                  <div
                    role="gridcell"
                    key={name}
                    id={cellId({ row, column })}
                    class={isNumeric ? "numeric" : undefined}
                    aria-selected={row === active.row && column === active.column}
                    onClick={(event) => onCellClick(event, { row, column })}
                  >
                    <TermView term={termIn({ row, column })} shorten={shorten} />
                  </div>
                ))}
              </div>
            ))}
          </div>
        </div>
      </div>
      <div class="toast" aria-live="polite">
        {copyNote && <p>{copyNote}</p>}
      </div>
      {isDetailOpen && (
        <CellDetail
          title={`${names[active.column]}, row ${formatNumber(active.row + 1)}`}
          term={termIn(active)}
          onClose={() => {
            setDetailOpen(false);
            virtual.scroller.current?.focus();
          }}
        />
      )}
    </>
  );
}
