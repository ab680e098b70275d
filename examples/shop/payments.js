// A stand-in for a payment provider, which can go down. The code in front of it has a bug that few customers meet.
const { getLogger } = require('logweir');

const log = getLogger('shop.payments');
const RATES = { EUR: { toEuro: 1 }, USD: { toEuro: 0.9 } };
let down = false;

function charge({ amount = 10, currency = 'EUR' } = {}) {
  log.debug('converting', { amount, currency });
  const euros = amount * RATES[currency].toEuro;
  log.debug('calling the provider', { euros });
  if (!down) return { euros };
  log.error('the provider does not answer');
  throw new Error('could not take the payment');
}

function setDown(value) {
  down = value;
  return { down };
}

module.exports = { charge, setDown };
