import { kinds, states, type Kind, type State } from '../../src-shared/contract/download.ts';
import type { FailureCode } from '../../src-shared/contract/failure.ts';
import type { Query, Summary } from '../../src-shared/contract/query.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import { boundsOf, type DateFilter } from './periods.ts';
import { loadOrders, saveOrders, type Order } from './saved-orders.ts';
import { withCurrentValue, type ReadableSignal } from './signals.ts';

/** About the gap between two keys of a fast typist. */
export const SEARCH_DEBOUNCE_MS = 120;

const statesOfFilter = {
  all: states,
  active: ['active'],
  waiting: ['waiting', 'paused'],
  failed: ['failed'],
  finished: ['finished'],
  cancelled: ['cancelled'],
} as const satisfies Record<string, readonly State[]>;

export type Filter = keyof typeof statesOfFilter;
export const filters = Object.keys(statesOfFilter) as Filter[];

/** An entry of the sidebar. */
export type Category = Filter | Kind;
type SortKey = Order['sort'];

export const isKind = (place: Category): place is Kind => kinds.includes(place as Kind);
export const statesIn = (place: Category): readonly State[] =>
  isKind(place) ? states : statesOfFilter[place];

export const countIn = (place: Category, summary: Summary): number =>
  isKind(place)
    ? summary.kinds[place]
    : statesIn(place).reduce((sum, state) => sum + summary.states[state], 0);

const firstOrderBy = (sort: SortKey): Order => ({ sort, descending: sort !== 'name' && sort !== 'queue' });

const defaultSorts: Partial<Record<Category, SortKey>> = {
  waiting: 'queue',
  failed: 'ended',
  finished: 'ended',
  cancelled: 'ended',
};

/** What narrows a view, besides the search. It is cleared when the user goes to another view. */
interface Narrowing extends DateFilter {
  site: string | null;
  kind: Kind | null;
  failure: FailureCode | null;
}

const NOT_NARROWED: Narrowing = { period: 'any', from: '', to: '', site: null, kind: null, failure: null };

export const isNarrowed = ({ period, site, kind, failure }: Narrowing): boolean =>
  period !== 'any' || site !== null || kind !== null || failure !== null;

interface Choice {
  place: Category;
  order: Order;
  search: string;
  narrowing: Narrowing;
}

function scopeOf(place: Category): Query {
  if (isKind(place)) return { kind: place };
  return place === 'all' ? {} : { states: [...statesIn(place)] };
}

function toQuery({ place, order, search, narrowing }: Choice): Query {
  const { site, kind, failure } = narrowing;
  return {
    ...scopeOf(place),
    ...order,
    ...boundsOf(narrowing, Date.now()),
    ...(search && { search }),
    ...(site && { site }),
    ...(kind && { kind }),
    ...(failure && { failure }),
  };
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
  /** Without a change, it clears everything that narrows the view. */
  narrow(change?: Partial<Narrowing>): void;
}

export function createView(): View {
  const orders = loadOrders();
  const orderIn = (place: Category): Order => orders[place] ?? firstOrderBy(defaultSorts[place] ?? 'added');

  const screen = Signal.writable<'list' | 'settings'>('list');
  const typed = Signal.writable('');
  const choice = Signal.writable<Choice>({
    place: 'all',
    order: orderIn('all'),
    search: '',
    narrowing: NOT_NARROWED,
  });

  function choose(change: Partial<Choice>): void {
    const next = { ...choice.value, ...change };
    if (JSON.stringify(next) !== JSON.stringify(choice.value)) choice.set(next);
  }

  typed
    .skip(1)
    .debounce(SEARCH_DEBOUNCE_MS)
    .subscribe((text) => choose({ search: text.trim() }));

  function go(place: Category): void {
    screen.set('list');
    if (place === choice.value.place) return choose({ search: typed.value.trim() });
    choose({ place, order: orderIn(place), search: typed.value.trim(), narrowing: NOT_NARROWED });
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
      const { place, order } = choice.value;
      const reverses = order.sort === sort && sort !== 'queue';
      orders[place] = reverses ? { sort, descending: !order.descending } : firstOrderBy(sort);
      saveOrders(orders);
      choose({ order: orderIn(place) });
    },
    narrow: (change = NOT_NARROWED) => choose({ narrowing: { ...choice.value.narrowing, ...change } }),
  };
}
