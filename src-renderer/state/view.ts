import { kinds, states, type Kind, type State } from '../../src-shared/contract/download.ts';
import type { Query, sortKeys, Summary } from '../../src-shared/contract/query.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import { withCurrentValue, type ReadableSignal } from './signals.ts';

/** About the gap between two keys of a fast typist. */
export const SEARCH_DEBOUNCE_MS = 120;

const statesOfFilter = {
  all: states,
  active: ['active'],
  waiting: ['waiting', 'paused'],
  failed: ['failed'],
  finished: ['finished'],
} as const satisfies Record<string, readonly State[]>;

export type Filter = keyof typeof statesOfFilter;
export const filters = Object.keys(statesOfFilter) as Filter[];

/** An entry of the sidebar. */
export type Category = Filter | Kind;
type SortKey = (typeof sortKeys)[number];

interface Order {
  sort: SortKey;
  descending: boolean;
}

export const isKind = (place: Category): place is Kind => kinds.includes(place as Kind);
export const statesIn = (place: Category): readonly State[] =>
  isKind(place) ? states : statesOfFilter[place];

export const countIn = (place: Category, summary: Summary): number =>
  isKind(place)
    ? summary.kinds[place]
    : statesIn(place).reduce((sum, state) => sum + summary.states[state], 0);

const firstOrderBy = (sort: SortKey): Order => ({ sort, descending: sort !== 'name' && sort !== 'queue' });
const defaultOrder = (place: Category): Order => firstOrderBy(place === 'waiting' ? 'queue' : 'added');

interface Choice {
  place: Category;
  order: Order;
  search: string;
}

function scopeOf(place: Category): Query {
  if (isKind(place)) return { kind: place };
  return place === 'all' ? {} : { states: [...statesIn(place)] };
}

function toQuery({ place, order, search }: Choice): Query {
  const scope = scopeOf(place);
  return { ...scope, ...order, ...(search && { search }) };
}

/** Which downloads the window shows, and in what order. */
export interface View {
  screen: WritableSignal<'list' | 'settings'>;
  /** What is in the search field. It reaches `choice` after a debounce. */
  typed: WritableSignal<string>;
  choice: ReadableSignal<Choice>;
  query: ReadableSignal<Query>;
  go(place: Category): void;
  /** Shows all downloads and clears the search. */
  showAll(): void;
  /** Sorting by the current key reverses the order. */
  sortBy(sort: SortKey): void;
}

export function createView(): View {
  const screen = Signal.writable<'list' | 'settings'>('list');
  const typed = Signal.writable('');
  const choice = Signal.writable<Choice>({ place: 'all', order: defaultOrder('all'), search: '' });
  const orders = new Map<Category, Order>();

  function choose(place: Category, search: string): void {
    const next = { place, order: orders.get(place) ?? defaultOrder(place), search };
    if (JSON.stringify(next) !== JSON.stringify(choice.value)) choice.set(next);
  }

  typed
    .skip(1)
    .debounce(SEARCH_DEBOUNCE_MS)
    .subscribe((text) => choose(choice.value.place, text.trim()));

  function go(place: Category): void {
    screen.set('list');
    choose(place, typed.value.trim());
  }

  return {
    screen,
    typed,
    choice,
    query: withCurrentValue(choice.map(toQuery), {}),
    go,
    showAll() {
      typed.set('');
      go('all');
    },
    sortBy(sort) {
      const { place, order, search } = choice.value;
      const reverses = order.sort === sort && sort !== 'queue';
      orders.set(place, reverses ? { sort, descending: !order.descending } : firstOrderBy(sort));
      choose(place, search);
    },
  };
}
