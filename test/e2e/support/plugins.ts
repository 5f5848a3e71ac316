// Lua that imitates the behaviour of other plugins that bonk has to work beside.

/** Like nvim-autopairs: adds closers, steps over them, and leaves Insert mode for a moment on <CR> between braces. */
export const AUTOPAIRS = `
  local function next_is(char) return vim.fn.getline('.'):sub(vim.fn.col('.'), vim.fn.col('.')) == char end
  local function map(key, keys) vim.keymap.set('i', key, keys, { expr = true }) end
  for open, close in pairs({ ['('] = ')', ['['] = ']', ['{'] = '}', ['"'] = '"' }) do
    local pair = '<C-g>u' .. open .. close .. '<C-g>U<Left><C-g>u'
    map(open, function() return pair end)
    map(close, function() return next_is(close) and '<C-g>U<Right>' or open == close and pair or close end)
  end
  map('<CR>', function() return next_is('}') and '<CR><Cmd>normal! 0<CR><Up><End><CR>' or '<CR>' end)`;

/** Like blink.cmp: a buffer's expr mapping that falls back to the global one, and postpones a plain Lua callback. */
export const blinkWrapper = (key: string) => `
  vim.keymap.set('i', '${key}', function()
    local global = vim.iter(vim.api.nvim_get_keymap('i')):find(function(it) return it.lhs == '${key}' end)
    if not global then return vim.keycode('${key}') end
    if global.callback and global.expr == 0 then return vim.schedule(global.callback) end
    if global.callback then return vim.keycode(global.callback()) end
    return global.expr == 1 and vim.api.nvim_eval(vim.keycode(global.rhs)) or vim.keycode(global.rhs)
  end, { buffer = true, expr = true, replace_keycodes = false, desc = 'blink.cmp: ' })`;

/** Like nvim-cmp: replaces the global mapping, and keeps a copy to fall back to. */
export const cmpWrapper = (key: string) => `
  local old = vim.fn.maparg('${key}', 'i', false, true)
  vim.keymap.set('i', '${key}', function()
    if old.callback then return old.callback() end
    vim.api.nvim_feedkeys(vim.keycode(old.rhs or '${key}'), old.noremap == 0 and 'im' or 'in', true)
  end, { desc = 'cmp.utils.keymap.set_map' })`;

/** Defines `open_float()` and `close_float()`, for a window under the cursor that opens with no event. */
const float = (filetype: string, row: number) => `
  function open_float()
    local buf = vim.api.nvim_create_buf(false, true)
    vim.bo[buf].filetype = '${filetype}'
    vim.api.nvim_buf_set_lines(buf, 0, -1, true, { 'item' })
    local where = { relative = 'cursor', row = ${row}, col = 0, width = 10, height = 1, noautocmd = true }
    float_win = vim.api.nvim_open_win(buf, false, where)
  end
  function close_float() vim.cmd('noautocmd call nvim_win_close(' .. float_win .. ', 1)') end`;

const FLOAT_KEYS = { open: "<Cmd>lua open_float()<CR>", close: "<Cmd>lua close_float()<CR>" };

export const SIGNATURE_HELP = { ...FLOAT_KEYS, before: float("markdown", 2) };

export const MENUS = {
  "Neovim's menu": { before: "vim.o.completeopt = 'menuone,noselect'", open: "<C-n>", close: "<C-e>" },
  "blink.cmp": { ...FLOAT_KEYS, before: float("blink-cmp-menu", 1) },
  "nvim-cmp": { ...FLOAT_KEYS, before: float("cmp_menu", 1) },
};

/** Ghost text of a menu plugin, added during each redraw as nvim-cmp does. */
export const menuGhostText = (namespace: string) => `
  local namespace = vim.api.nvim_create_namespace('${namespace}')
  vim.api.nvim_set_decoration_provider(namespace, { on_win = function(_, _, buf)
    local mark = { id = 1, virt_text = { { 'THEIRS' } }, virt_text_pos = 'inline' }
    vim.api.nvim_buf_set_extmark(buf, namespace, 0, #vim.fn.getline(1), mark)
  end })`;
