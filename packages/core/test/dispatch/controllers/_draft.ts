throw new Error('A module whose name starts with an underscore is not loaded.');
