import { controller } from '@chainring/core';
import { shop } from '../root.js';

const cart = controller('Shop/Cart', { chained: shop });
cart.get('cart', () => 'cart');

export default cart;
