import { signal } from "@preact/signals";
import { ChevronLeft, ChevronRight, Image as ImageIcon, ImageOff } from "lucide-preact";
import { useMemo, useState } from "preact/hooks";
import { unique } from "../../lib/collections.ts";
import { formatNumber, plural } from "../../lib/format.ts";
import { Callout } from "../../ui/Callout.tsx";
import { Scrollable } from "../../ui/Detail.tsx";
import { Choice, Figure, RowDetail, useStateFor } from "../Figure.tsx";
import { type Field, namingFields, ofKind } from "../fields.ts";
import { usePalette } from "../palette.tsx";
import { captionAt, type Rows, type ViewProps } from "../rows.ts";
import { imageAddress } from "./address.ts";
import { contactSheet } from "./contact-sheet.ts";

const PAGE_SIZE = 60;

/** The hosts that the person has agreed to load images from, until the page is closed. */
const agreedHosts = signal<readonly string[]>([]);

/** It has a `url` once it may be loaded, and a `host` until then. With neither, the cell holds no address. */
type Tile = { row: number; caption: string; url?: string; host?: string };

function tileOf(rows: Rows, row: number, field: Field): Tile {
  const term = rows.term(row, field.column);
  const { url, host } = (term && imageAddress(term)) ?? {};
  const caption = captionAt(rows, row, namingFields(rows.fields)[0]) || `Row ${formatNumber(row + 1)}`;
  return !host || agreedHosts.value.includes(host) ? { row, caption, url } : { row, caption, host };
}

function Thumbnail({ url, host }: Pick<Tile, "url" | "host">) {
  const [hasFailed, setFailed] = useState(false);
  if (host) return <ImageIcon />;
  if (!url || hasFailed) return <ImageOff role="img" aria-label="Could not be loaded:" />;
  return <img alt="" loading="lazy" referrerpolicy="no-referrer" src={url} onError={() => setFailed(true)} />;
}

function HostsQuestion({ hosts }: { hosts: string[] }) {
  const agree = () => (agreedHosts.value = [...agreedHosts.peek(), ...hosts]);
  return (
    <Scrollable class="messages">
      <Callout
        tone="hint"
        actions={
          <button type="button" class="button small" onClick={agree}>
            Load the images
          </button>
        }
      >
        <p>
          These images are at <strong>{new Intl.ListFormat("en-GB").format(hosts)}</strong>, which would learn your IP
          address and which of them you look at.
        </p>
      </Callout>
    </Scrollable>
  );
}

function Pager({ page, pages, onTurn }: { page: number; pages: number; onTurn(page: number): void }) {
  if (pages < 2) return null;
  return (
    <div class="pager">
      <button
        type="button"
        class="button small"
        aria-label="Previous page"
        onClick={() => onTurn((page + pages - 1) % pages)}
      >
        <ChevronLeft />
      </button>
      <span class="quiet" aria-live="polite">
        Page {formatNumber(page + 1)} of {formatNumber(pages)}
      </span>
      <button type="button" class="button small" aria-label="Next page" onClick={() => onTurn((page + 1) % pages)}>
        <ChevronRight />
      </button>
    </div>
  );
}

export function ImagesView(props: ViewProps) {
  const { rows, picked } = props;
  const fields = ofKind(rows.fields, "image");
  const names = fields.map(({ name }) => name);
  const field = (fields.find(({ name }) => name === picked.get("image", names)) ?? fields[0]) as Field;
  const withImage = useMemo(
    () => Array.from({ length: rows.count }, (_, row) => row).filter((row) => rows.term(row, field.column)),
    [rows, field],
  );
  const [palette, probe] = usePalette();
  const [openRow, setOpenRow] = useStateFor<number>(rows);
  const [turnedTo = 0, turnTo] = useStateFor<number>(rows);

  const pages = Math.ceil(withImage.length / PAGE_SIZE);
  const page = turnedTo < pages ? turnedTo : 0;
  const first = page * PAGE_SIZE;
  const tiles = withImage.slice(first, first + PAGE_SIZE).map((row) => tileOf(rows, row, field));
  const hosts = unique(tiles.flatMap(({ host }) => host ?? []));
  const without = rows.count - withImage.length;
  return (
    <>
      <Figure
        of={props}
        palette={palette}
        notes={[
          pages > 1
            ? `Images ${formatNumber(first + 1)} to ${formatNumber(first + tiles.length)} of ${formatNumber(withImage.length)}.`
            : `${plural(tiles.length, "image")}.`,
          without > 0 && `Left out: ${plural(without, "row")} without an image.`,
        ]}
        draw={palette && tiles.some(({ url }) => url) ? () => contactSheet(tiles, palette) : undefined}
        controls={
          <>
            <Choice label="Image" name="image" value={field.name} options={names} picked={picked} />
            <Pager page={page} pages={pages} onTurn={turnTo} />
          </>
        }
      >
        {hosts.length > 0 && <HostsQuestion hosts={hosts} />}
        <Scrollable key={page} class="figure">
          <ul class="image-grid" aria-label="Images">
            {tiles.map(({ row, caption, url, host }) => (
              <li key={`${row} ${url}`}>
                <button type="button" title={caption} aria-pressed={row === openRow} onClick={() => setOpenRow(row)}>
                  <span class="thumbnail">
                    <Thumbnail url={url} host={host} />
                  </span>
                  <bdi>{caption}</bdi>
                </button>
              </li>
            ))}
          </ul>
          {probe}
        </Scrollable>
      </Figure>
      {openRow !== undefined && <RowDetail rows={rows} row={openRow} onClose={() => setOpenRow(undefined)} />}
    </>
  );
}
