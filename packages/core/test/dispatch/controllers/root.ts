import { controller } from '@chainring/core';

export const shop = controller('Root').link('shop');
