-- Finds a buffer's project. One server serves them all, as workspace folders.
local compat = require('bonk.compat')

local M = {}

local MANIFESTS = {
  'package.json',
  'pyproject.toml',
  'setup.py',
  'Cargo.toml',
  'go.mod',
  'pom.xml',
  'build.gradle',
  'build.gradle.kts',
  'Gemfile',
  'composer.json',
  'CMakeLists.txt',
}

---@param file string
---@param names string[]
---@return string? folder the nearest one above `file` that holds one of `names`
local function nearest(file, names)
  for folder in vim.fs.parents(file) do
    for _, name in ipairs(names) do
      if vim.uv.fs_stat(vim.fs.joinpath(folder, name)) then
        return folder
      end
    end
  end
end

---@param buf integer
---@return string?
function M.find(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  if name == '' then
    return nil
  end
  local file, cwd = vim.fs.normalize(name, { expand_env = false }), vim.fs.normalize(vim.fn.getcwd())
  -- A .bonk folder in a repository only adds settings: the ignore rules above it must still apply.
  return nearest(file, { '.git' })
    or nearest(file, { '.bonk' })
    or nearest(file, MANIFESTS)
    or (vim.startswith(file, cwd .. '/') and cwd or nil)
end

---Tells the server of the buffer's project, unless it knows.
---@param client vim.lsp.Client
---@param buf integer
function M.add(client, buf)
  local root = M.find(buf)
  if not root then
    return
  end
  local folder = { uri = vim.uri_from_fname(root), name = root }
  client.workspace_folders = client.workspace_folders or {}
  for _, known in ipairs(client.workspace_folders) do
    if known.uri == folder.uri then
      return
    end
  end
  table.insert(client.workspace_folders, folder)
  compat.call(client, 'notify', 'workspace/didChangeWorkspaceFolders', { event = { added = { folder }, removed = {} } })
end

return M
