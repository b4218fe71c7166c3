// A shop that sells one thing: a year of Professional. Idempotency keys make it safe to run a purchase again.
import type { Api } from 'tdrs';

const yearAfter = (day: Date): Date =>
  new Date(Date.UTC(day.getUTCFullYear() + 1, day.getUTCMonth(), day.getUTCDate()));

export async function buy(api: Api, order: string, username: string, orderedAt: Date): Promise<void> {
  await api.createlicense({
    username,
    productname: 'client',
    type: 'yearly',
    featurevalue: 'professional',
    validuntil: yearAfter(orderedAt),
    licensereference: order,
    idempotencykey: `${order}/license`,
  });
  await api.assignlicensetoclient({
    username,
    licensereference: order,
    reserve: true,
    idempotencykey: `${order}/seat`,
  });
}

/** For a licence that has expired. The new year begins with the payment. */
export async function renew(api: Api, order: string, paidAt: Date): Promise<void> {
  await api.setlicensevaliduntil({ licensereference: order, validuntil: yearAfter(paidAt) });
}
