// Each view's sort is kept in the page's own storage, because it belongs to this window and not to the engine.
import * as v from 'valibot';
import { sortKeys } from '../../src-shared/contract/query.ts';

const STORAGE_KEY = 'orders';

const orderSchema = v.object({ sort: v.picklist(sortKeys), descending: v.boolean() });
export type Order = v.InferOutput<typeof orderSchema>;

/** Storage that is turned off or damaged gives the default orders. */
export function loadOrders(): Record<string, Order> {
  try {
    return v.parse(v.record(v.string(), orderSchema), JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '{}'));
  } catch {
    return {};
  }
}

export function saveOrders(orders: Record<string, Order>): void {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(orders));
  } catch {
    // Where storage is turned off, an order lasts as long as the page.
  }
}
