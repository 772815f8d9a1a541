// What the person asks for. Each of the three projects is a small shop with the same two bugs.

export const CENTS_BUG = {
  title: 'Show 105 cents as $1.05, not $1.5',
  type: 'bugfix',
  summary: 'The cause was that the cents were not padded to two digits. They are now.',
};

export const SHIPPING_BUG = {
  title: 'Ship an order of exactly $50 for free',
  type: 'bugfix',
  description: 'The checkout page promises free shipping from $50, but an order of exactly $50.00 is charged.',
  summary: 'The cause was a strict comparison with the threshold. It now includes the threshold.',
};

export const COUPONS = { title: 'Add percentage coupons', type: 'feature' };

export const SHIPPING_RISE = { title: 'Raise the shipping fee from 499 to 599 cents', type: 'feature' };

export const CENTS_PROMPT = 'A customer saw $1.5 on a receipt for 105 cents. Please sort that out.';

export const SHIPPING_PROMPT = 'Orders of exactly $50 are charged for shipping, and they should be free.';
