const WHOLE_SCREEN = `
  vim.cmd.redraw()
  local rows = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do cells[column] = vim.fn.screenstring(row, column) end
    rows[row] = table.concat(cells)
  end
  return table.concat(rows, '\\n')`;

/** Every row of the screen, with its floating windows. */
export const wholeScreen = (nvim) => () => nvim.lua(WHOLE_SCREEN);
